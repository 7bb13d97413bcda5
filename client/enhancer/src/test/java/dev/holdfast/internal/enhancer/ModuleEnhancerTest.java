package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.runtime.Enhanced;
import dev.holdfast.runtime.StoredFields;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.Test;

class ModuleEnhancerTest extends SampleTest {
  @Test
  void listsStoredFieldsAndTakesAwayOnlyTheirFinal() throws Exception {
    sample
        .compile(
            """
            @Persistent class A<T> { private final T x = null; final transient Object t = null; int y; }
            @Persistent class B extends A<String> { static int s; protected final Object z = null; }
            """)
        .enhance();
    try (URLClassLoader loader = sample.loader()) {
      Class<?> a = loader.loadClass("A");
      Class<?> b = loader.loadClass("B");
      assertThat(a.getGenericInterfaces()).containsExactly(Enhanced.class);
      assertThat(a.getAnnotation(StoredFields.class).first()).isZero();
      assertThat(a.getAnnotation(StoredFields.class).names()).containsExactly("x", "y");
      assertThat(a.getDeclaredField("x").getModifiers()).isEqualTo(Modifier.PRIVATE);
      assertThat(a.getDeclaredField("t").getModifiers())
          .isEqualTo(Modifier.FINAL | Modifier.TRANSIENT);
      assertThat(a.getDeclaredFields())
          .filteredOn(Field::isSynthetic)
          .hasSize(2)
          .allMatch(field -> Modifier.isTransient(field.getModifiers()));
      assertThat(b.getInterfaces()).isEmpty();
      assertThat(b.getAnnotation(StoredFields.class).first()).isEqualTo(2);
      assertThat(b.getAnnotation(StoredFields.class).names()).containsExactly("z");
      assertThat(b.getDeclaredField("z").getModifiers()).isEqualTo(Modifier.PROTECTED);
    }
  }

  @Test
  void indexesPersistentClassesRecordsAndEnumsAndForgetsDeletedOnes() throws Exception {
    sample
        .compile(
            "p",
            "Source",
            "enum E { X {} } class B extends A { record R() {} } @Persistent class A {} class Plain {}")
        .enhance();
    Path index = sample.classes().resolve("META-INF/holdfast/types");
    assertThat(Files.readString(index)).isEqualTo("p.A\np.B\np.B$R\np.E\n");

    Files.delete(sample.classes().resolve("p/B$R.class"));
    sample.enhance();
    assertThat(Files.readString(index)).isEqualTo("p.A\np.B\np.E\n");
  }

  @Test
  void leavesClassesThatNeedNothingAndGivesTheSameBytesEachTime() throws Exception {
    String source =
        "@Persistent class A implements Serializable { int x; transient int t; } class Plain { int y = new A().t; }";
    byte[] plain = sample.compile(source).bytes("Plain");
    Sample other = new Sample(directory.resolve("other")).compile(source).enhance();

    assertThat(ModuleEnhancer.enhance(sample.classes(), List.of(), false)).isEqualTo(1);
    assertThat(sample.bytes("Plain")).isEqualTo(plain);
    assertThat(sample.bytes("A")).isEqualTo(other.bytes("A"));
  }

  @Test
  void enhancesClassFilesOfJava25() throws Exception {
    byte[] classFile = sample.compile("@Persistent class A { int x; }").bytes("A");
    classFile[7] = 69;
    Files.write(sample.classes().resolve("A.class"), classFile);
    byte[] enhanced = sample.enhance().bytes("A");
    assertThat(ClassShape.of(enhanced).enhanced()).isTrue();
    assertThat(enhanced[7]).isEqualTo((byte) 69);
  }

  @Test
  void extendsAndUsesAnEnhancedClassFromAJar() throws Exception {
    sample.compile("@Persistent class A<T> implements Cloneable { int x; }").enhance();
    Path jar = directory.resolve("a.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new JarEntry("A.class"));
      out.write(sample.bytes("A"));
    }
    Sample user =
        new Sample(directory.resolve("user"), jar)
            .compile(
                "class B extends A<B> { int y; public B clone() throws CloneNotSupportedException { return (B) super.clone(); } }"
                    + Sample.main("B b = p.arm(new B()); b.y = b.x; p.logTraps(b.clone());"));
    assertThat(user.enhance().run()).containsExactly("read x", "write y", "read all", "free");
  }

  @Test
  void followsChangesToASuperclassThatAloneIsCompiledAgain() throws Exception {
    List<String> first =
        run(
            "@Persistent class A { long x; transient int y; } class B extends A { int z; }",
            "B b = p.arm(new B()); b.x = b.y + b.z;");
    assertThat(first).containsExactly("read z", "write x");

    sample.compile("@Persistent class A { int v, w; transient long x; int y; }").enhance();
    assertThat(sample.run()).containsExactly("read y", "read z");

    sample.compile("@Persistent class Top { long x; } class A extends Top { int y; }").enhance();
    assertThat(sample.run()).containsExactly("read y", "read z", "write x");
  }

  @Test
  void movesTheTrapsToASuperclassThatBecomesPersistent() throws Exception {
    run(
        "class A {} @Persistent class B<T> extends A implements Cloneable { int y; Object copy() throws Exception { return super.clone(); } }",
        "B<?> b = p.arm(new B<>()); b.y = 1; p.logTraps(b.copy());");
    sample.compile("@Persistent class A { int x; }").enhance();
    assertThat(sample.run()).containsOnly("write y", "read all", "free");
  }

  @Test
  void releasesASubclassOfAClassThatIsNoLongerPersistent() throws Exception {
    run(
        """
        @Persistent class A implements Serializable { int x; }
        class B extends A { int y; private void writeObject(ObjectOutputStream o) throws IOException { o.defaultWriteObject(); } }
        """,
        "B b = new B(); b.x = b.y = 2; p.log(((B) p.serializedCopy(b)).y + b.x);");
    sample.compile("class A implements Serializable { int x; }").enhance();
    assertThat(sample.run()).containsExactly("4");
    assertThat(sample.classes().resolve(TypeIndex.RESOURCE)).isEmptyFile();
  }
}
