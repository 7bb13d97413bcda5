package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CopyGuardsTest extends SampleTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "@Persistent class A implements Cloneable { String x; public A clone() { try { return (A) super.clone(); } catch (Exception e) { return null; } } A copy() { return clone(); } }",
        "@Persistent class A implements Cloneable { String x; A copy() throws Exception { return (A) clone(); } }",
        "@Persistent class Top { String x; } class A extends Top implements Cloneable { A copy() throws Exception { return (A) super.clone(); } }",
        "class Base implements Cloneable { public Base clone() throws CloneNotSupportedException { return (Base) super.clone(); } Object copy() throws Exception { return clone(); } } @Persistent class A extends Base { String x; }"
      })
  void fillsAnObjectBeforeItIsClonedAndFreesTheCopy(String classes) throws Exception {
    List<String> log =
        run(
            classes,
            """
            A a = new A();
            p.log(((A) p.hollow(a, () -> a.x = "stored").copy()).x);
            p.logTraps(p.arm(a).copy());
            p.logTraps(a);
            """);
    assertThat(log).containsExactly("read all", "stored", "read all", "free", "armed");
  }

  @Test
  void keepsTheTrapsOfAnObjectThatIsItsOwnClone() throws Exception {
    assertThat(
            run(
                "class Base { public Object clone() { return this; } } @Persistent class A extends Base {}",
                "p.logTraps(p.arm(new A()).clone());"))
        .containsExactly("read all", "armed");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "private void writeObject(ObjectOutputStream out) throws IOException { out.defaultWriteObject(); }"
      })
  void fillsAnObjectBeforeItIsSerialized(String writeObject) throws Exception {
    List<String> log =
        run(
            "interface Face extends Serializable {} @Persistent class A implements Face { String x; "
                + writeObject
                + "} class B extends A { String y; }",
            """
            B b = new B();
            B copy = (B) p.serializedCopy(p.hollow(b, () -> b.x = b.y = "stored"));
            p.log(copy.x + " " + copy.y);
            p.logTraps(copy);
            """);
    assertThat(log).containsExactly("read all", "stored stored", "free");
  }

  @Test
  void fillsAnObjectAgainThatWentHollowWhileItsSuperclassWasSerialized() throws Exception {
    List<String> log =
        run(
            """
            @Persistent class A implements Serializable {
              transient Runnable after;
              private void writeObject(ObjectOutputStream out) { after.run(); }
              private void readObject(ObjectInputStream in) {}
            }
            class B extends A { String y; }
            """,
            """
            B b = new B();
            b.after = () -> p.hollow(b, () -> b.y = "stored");
            p.log(((B) p.serializedCopy(b)).y);
            """);
    assertThat(log).containsExactly("read all", "stored");
  }

  @Test
  void keepsTheSerialVersion() throws Exception {
    sample.compile(
        """
        @Persistent class A implements Serializable {
          final String x = "" + this; static Object z = new Object();
          protected static class B extends A { int y; Runnable r() { return () -> y++; } }
          static class C extends A { private static final long serialVersionUID = 7; }
        }
        """
            + Sample.main(
                "for (var c : List.of(A.class, A.B.class, A.C.class)) p.log(ObjectStreamClass.lookup(c).getSerialVersionUID());"));
    List<String> before = sample.run();
    assertThat(sample.enhance().run()).isEqualTo(before).endsWith("7");
  }
}
