package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RestrictionsTest extends SampleTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          @Persistent interface A {} | A is an interface | annotate the classes
          @Persistent record A() {} | A is a record | remove the annotation
          @Persistent enum A { X {} } | A is an enum | remove the annotation
          class O { int i; @Persistent class A { int j = i; } } | O$A is persistent but captures its enclosing instance | static nested
          class O { static void m(int v) { @Persistent class A { int j = v; } } } | O$1A is persistent but captures the variable v | static nested
          @Persistent class A { static A m(int v) { return new A() { int j = v; }; } } | A$1 is persistent but captures the variable v | static nested
          class R { int lost; } class S extends R {} @Persistent class A extends S {} | superclass R is not, so the field lost | put @Persistent on that class
          @Persistent class A extends ArrayList<A> {} | superclass java.util.ArrayList is not | hold one in a field
          @Persistent class A { void holdfastTrap() {} } | A declares holdfastTrap | rename
          """)
  void namesTheClassAndTheFix(String source, String fault, String fix) throws Exception {
    sample.compile(source);
    assertThatThrownBy(sample::enhance)
        .isInstanceOf(EnhancementException.class)
        .hasMessageContainingAll(fault, fix);
  }

  @Test
  void acceptsStatelessSuperclassesAndLocalClassesThatCaptureNothing() throws Exception {
    List<String> log =
        run(
            "abstract class Base extends AbstractList<String> { transient int t; static int z; }",
            """
            @Persistent class A extends Base { int size; public int size() { return size; } public String get(int i) { return ""; } }
            p.arm(new A() {}).isEmpty();
            """);
    assertThat(log).containsExactly("read size");
  }

  @Test
  void reportsEveryFaultAndChangesNothing() throws Exception {
    sample.compile("@Persistent class A {} @Persistent interface B {} @Persistent record C() {}");
    byte[] before = sample.bytes("A");
    assertThatThrownBy(sample::enhance)
        .hasMessageContainingAll("B is an interface", "C is a record");
    assertThat(sample.bytes("A")).isEqualTo(before);
  }

  @Test
  void refusesToUseADependencyThatIsNotEnhanced() throws Exception {
    sample.compile("@Persistent class A { int x; }");
    Sample user =
        new Sample(directory.resolve("user"), sample.classes())
            .compile("class B extends A {} class C { int y = new A().x; }");
    assertThatThrownBy(user::enhance)
        .hasMessageContainingAll(
            "B uses the persistent class A, which is not enhanced",
            "C uses",
            "holdfast-maven-plugin");
  }

  @Test
  void refusesToGuessAboutAMissingSuperclass() throws Exception {
    sample.compile("@Persistent class A {} class B extends A {}");
    Files.delete(sample.classes().resolve("A.class"));
    assertThatThrownBy(sample::enhance)
        .hasMessageContaining("B needs A, which is not on the class path");
  }

  @Test
  void namesAMethodThatGrowsTooLarge() throws Exception {
    sample.compile("@Persistent class A { int x; void big() { " + "x = 1;".repeat(8000) + " } }");
    assertThatThrownBy(sample::enhance).hasMessageContainingAll("A.big is too large", "split");
  }

  @Test
  void namesADamagedClassFile() throws Exception {
    Files.writeString(sample.classes().resolve("Broken.class"), "no class");
    assertThatThrownBy(sample::enhance)
        .isInstanceOf(EnhancementException.class)
        .hasMessageContaining("Broken.class");
  }
}
