package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;

import java.beans.Introspector;
import java.beans.PropertyDescriptor;
import java.io.ObjectStreamClass;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URLClassLoader;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FieldGettersTest extends SampleTest {
  @Test
  void aGetterFillsTheObjectBeforeItReads() throws Exception {
    List<String> log =
        run(
            "@Persistent class A { public long size; }",
            "A a = new A(); p.hollow(a, () -> a.size = 7); p.log(A.class.getMethod(\"getSize\").invoke(a));");
    assertThat(log).containsExactly("read size", "7");
  }

  @Test
  void namesGettersSoThatTheBeanRulesGiveTheFieldsNames() throws Exception {
    sample
        .compile(
            """
            @Persistent class A<T> {
              public int x, xCoord, URL, _id, Name, Y; public boolean isOpen; public List<T> items;
              public transient int t; public static int s; protected int p; int q;
            }
            """)
        .enhance();
    try (URLClassLoader loader = sample.loader()) {
      Class<?> a = loader.loadClass("A");
      assertThat(Introspector.getBeanInfo(a, Object.class).getPropertyDescriptors())
          .allMatch(property -> property.getWriteMethod() == null)
          .extracting(PropertyDescriptor::getName)
          .containsExactlyInAnyOrder("x", "xCoord", "URL", "_id", "isOpen", "items");
      assertThat(a.getMethod("getItems").getGenericReturnType())
          .isEqualTo(a.getField("items").getGenericType());
    }
  }

  @Test
  void addsNoneWhereTheProgramHasAGetter() throws Exception {
    sample
        .compile(
            """
            interface Top { default int getA() { return 1; } } interface I extends Top { int getB(); }
            class Base { private int getC() { return 1; } }
            @Persistent abstract class A extends Base implements I {
              public int a, b, c, d, f; public boolean e;
              long getD() { return 1; } public boolean isE() { return true; } int getF(int i) { return i; }
            }
            """)
        .enhance();
    assertThat(addedTo("A")).containsExactly("getF");
  }

  @Test
  void givesWayToAGetterThatASuperclassGainsAndReturnsWhenItGoes() throws Exception {
    sample.compile("class Base {} @Persistent class A extends Base { public int x; }").enhance();
    assertThat(addedTo("A")).containsExactly("getX");
    sample.compile("class Base { public final int getX() { return 1; } }").enhance();
    assertThat(addedTo("A")).isEmpty();
    sample.compile("class Base {}").enhance();
    assertThat(addedTo("A")).containsExactly("getX");
  }

  @Test
  void aSubclassMayDeclareAnyMethodOfTheSameName() throws Exception {
    sample.compile("@Persistent class A { public int x, y; }").enhance();
    List<String> log =
        run(
            "class B extends A { String getX() { return \"own\"; } static int getY() { return 2; } }",
            "p.log(new B().getX()); p.log(B.getY());");
    assertThat(log).containsExactly("own", "2");
  }

  @Test
  void aSubclassKeepsTheMostSpecificDefaultMethod() throws Exception {
    List<String> log =
        run(
            """
            @Persistent class A { public Object name = "field"; }
            interface I { @Deprecated default Object getName() { return "I"; } }
            interface J extends I { default String getName() { return "J"; } }
            interface K extends I {}
            class B extends A implements K, I {}
            class C extends B implements I, J {}
            class D extends C implements I {}
            class E extends A { public Object getName() { return "E"; } }
            class F extends E implements I {}
            """,
            """
            for (I each : List.of(new B(), new C(), new D(), new F())) p.log(each.getName());
            p.log(B.class.getMethod("getName").isAnnotationPresent(Deprecated.class));
            """);
    assertThat(log).containsExactly("I", "J", "J", "E", "true");
  }

  @Test
  void opensTheGettersOfClassesThatAreNotPublicAndKeepsTheirSerialVersion() throws Exception {
    sample.compile(
        """
        @Persistent class A implements Serializable {
          public int x = 1;
          private static class B extends A { public int y; }
        }
        @Persistent class Closed { int x; }
        """);
    List<Long> versions = serialVersions("A", "A$B");
    sample.enhance();

    assertThat(serialVersions("A", "A$B")).isEqualTo(versions);
    try (URLClassLoader loader = sample.loader()) {
      Class<?> b = loader.loadClass("A$B");
      for (String getter : List.of("getX", "getY")) {
        assertThat(MethodHandles.publicLookup().unreflect(b.getMethod(getter))).isNotNull();
      }
      assertThat(b.getModifiers()).isEqualTo(Modifier.PRIVATE | Modifier.STATIC);
      assertThat(loader.loadClass("Closed").getModifiers()).isZero();
    }
  }

  private List<Long> serialVersions(String one, String other) throws Exception {
    try (URLClassLoader loader = sample.loader()) {
      return Stream.of(loader.loadClass(one), loader.loadClass(other))
          .map(type -> ObjectStreamClass.lookup(type).getSerialVersionUID())
          .toList();
    }
  }

  private List<String> addedTo(String className) throws Exception {
    try (URLClassLoader loader = sample.loader()) {
      return Stream.of(loader.loadClass(className).getDeclaredMethods())
          .filter(Method::isSynthetic)
          .map(Method::getName)
          .filter(name -> name.startsWith("get"))
          .toList();
    }
  }
}
