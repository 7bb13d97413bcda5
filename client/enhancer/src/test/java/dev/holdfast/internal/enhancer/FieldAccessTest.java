package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ICONST_1;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import java.nio.file.Files;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

class FieldAccessTest extends SampleTest {
  @Test
  void guardsStoredFieldsOfEveryWidthAndNoOthers() throws Exception {
    List<String> log =
        run(
            "@Persistent class A { int i; long l; double d; String s; transient int t; static int z; }",
            """
            A a = p.arm(new A());
            a.i = 1; a.l = 1L << 40; a.d = a.l++; a.s = "x"; a.t = a.z = 5;
            p.log(a.i + " " + a.l + " " + (long) a.d + " " + a.s + a.t);
            """);
    assertThat(log)
        .containsExactly(
            "write i",
            "write l",
            "read l",
            "write l",
            "write d",
            "write s",
            "read i",
            "read l",
            "read d",
            "read s",
            "1 1099511627777 1099511627776 x5");
  }

  @Test
  void springsOnlyTheTrapsThatAreSet() throws Exception {
    List<String> log =
        run(
            "@Persistent class A { int x, y; }",
            """
            A a = new A();
            a.x = a.y;
            p.arm(a, 1); a.x = a.y;
            p.arm(a, 4); a.x = a.y; a.y = a.x;
            """);
    assertThat(log).containsExactly("write x", "read y", "write y");
  }

  @Test
  void springsAfterTheValueIsEvaluatedAndBeforeTheAccess() throws Exception {
    List<String> log =
        run(
            "@Persistent class A { String x, y; }",
            """
            A a = new A();
            p.hollow(a, () -> a.x = a.y = "stored");
            a.x = p.log("new");
            p.log(a.x + " " + a.y);
            """);
    assertThat(log).containsExactly("new", "write x", "new stored");
  }

  @Test
  void guardsAccessFromLambdasAndInnerNestedAndAnonymousClasses() throws Exception {
    List<String> log =
        run(
            """
            @Persistent class A<T> {
              private int a, b, c, d, e;
              class Inner { int go() { return b; } }
              static class Nested { Nested(A<?> o) { o.c = 1; } }
              interface Face { static int go(A<?> o) { return o.e; } }
              void go() {
                ((Runnable) () -> a = 1).run();
                new Inner().go();
                new Nested(this);
                new Object() { int copy = d; };
                Face.go(this);
              }
            }
            """,
            "p.arm(new A<String>()).go();");
    assertThat(log).containsExactly("write a", "read b", "write c", "read d", "read e");
  }

  @Test
  void tellsInheritedFieldsFromThoseThatHideThem() throws Exception {
    List<String> log =
        run(
            """
            @Persistent abstract class A { int x, y, z; }
            class B extends A { int x; transient int z; }
            """,
            """
            B b = p.arm(new B(), 1 << 1 | 1 << 2 | 1 << 3);
            p.log(b.x + b.z); p.log(((A) b).x + b.y + ((A) b).z);
            p.arm(b, 1 << 4);
            p.log(((A) b).x); p.log(b.x);
            """);
    assertThat(log).containsExactly("0", "read x", "read y", "read z", "0", "0", "read x", "0");
  }

  @Test
  void reachesFieldsOfAClassThatTheCallerCannotSee() throws Exception {
    sample.compile(
        "lib",
        "Open",
        "@Persistent class Hidden { public int x; protected int y; } public class Open extends Hidden {}");
    assertThat(
            run(
                "class Sub extends lib.Open { void go() { y = super.y; } }",
                "p.arm(new lib.Open()).x = 1; p.arm(new Sub()).go();"))
        .containsExactly("write x", "read y", "write y");
  }

  @Test
  void sharesTheLastBitBetweenTheRemainingFields() throws Exception {
    String fields = IntStream.range(0, 65).mapToObj(i -> "f" + i).collect(Collectors.joining(","));
    assertThat(
            run(
                "@Persistent class A { int " + fields + "; }",
                "A a = p.arm(new A()); a.f61 = a.f64;"))
        .containsExactly("read f62 f63 f64", "write f61");
  }

  @Test
  void throwsNullPointerExceptionForANullOwner() throws Exception {
    List<String> log =
        run(
            "@Persistent class A { int x; }",
            """
            A a = null;
            try { p.log(a.x); } catch (NullPointerException e) { p.log("read failed"); }
            try { a.x = p.log(1); } catch (NullPointerException e) { p.log("write failed"); }
            """);
    assertThat(log).containsExactly("read failed", "1", "write failed");
  }

  @Test
  void guardsAWriteToAnotherInstanceBeforeTheSuperclassConstructor() throws Exception {
    assertThat(
            run(
                "@Persistent class A { long x; A(long x) {} A(A o) { this(o == null ? 0 : (o.x = 2)); } }",
                "new A(p.arm(new A(0)));"))
        .containsExactly("write x");
  }

  @Test
  void leavesAWriteToAnUninitializedThisAlone() throws Exception {
    sample.compile("@Persistent class A { int x; }" + Sample.main("p.log(p.arm(new A()).x);"));
    // Java 25 allows "x = 1; super();", but the compiler at hand may not.
    ClassNode type = new ClassNode();
    new ClassReader(sample.bytes("A")).accept(type, 0);
    MethodNode early = new MethodNode();
    early.visitVarInsn(ALOAD, 0);
    early.visitInsn(ICONST_1);
    early.visitFieldInsn(PUTFIELD, "A", "x", "I");
    type.methods.get(0).instructions.insert(early.instructions);
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    Files.write(sample.classes().resolve("A.class"), writer.toByteArray());

    assertThat(sample.enhance().run()).containsExactly("read x", "1");
  }

  @Test
  void tracksEachCollectionThatComesStraightFromItsConstructor() throws Exception {
    List<String> log =
        run(
            """
            @Persistent class A {
              final List<String> list = new ArrayList<>(List.of("x"));
              Collection<String> all; Map<String, String> map;
            }
            """,
            """
            A a = new A();
            p.log(a.list);
            a.all = new LinkedList<>(); p.log(a.all);
            a.all = new ArrayDeque<>(); p.log(a.all);
            a.all = new HashSet<>(); p.log(a.all);
            a.all = new LinkedHashSet<>(); p.log(a.all);
            a.all = new TreeSet<>(); p.log(a.all);
            a.map = new HashMap<>(); p.log(a.map);
            a.map = new LinkedHashMap<>(); p.log(a.map);
            p.arm(a).map =
                new TreeMap<>(
                    Map.of());
            p.log(a.map);
            """);
    assertThat(log)
        .containsExactly(
            "ArrayList as List",
            "LinkedList as Collection",
            "ArrayDeque as Collection",
            "HashSet as Collection",
            "LinkedHashSet as Collection",
            "TreeSet as Collection",
            "HashMap as Map",
            "LinkedHashMap as Map",
            "write map",
            "read map",
            "TreeMap as Map");
  }

  @Test
  void doesNotTrackACollectionThatMayHaveAnAliasOrAFieldThatCannotHoldATracker() throws Exception {
    List<String> log =
        run(
            """
            @Persistent class A {
              List<String> list;
              ArrayList<String> concrete = new ArrayList<>();
              Object any = new ArrayList<>();
              transient List<String> skipped = new ArrayList<>();
            }
            """,
            """
            A a = new A();
            p.log(a.concrete); p.log(a.any); p.log(a.skipped);
            List<String> alias = a.list = new ArrayList<>(); p.log(a.list);
            a.list = alias = new ArrayList<>(); p.log(a.list);
            a.list = p != null ? alias : new ArrayList<>(); p.log(a.list);
            a.list = switch (alias.size()) { case 0 -> alias; default -> new ArrayList<>(); }; p.log(a.list);
            a.list = new ArrayList<>() {}; p.log(a.list);
            """);
    assertThat(log).hasSize(8).containsOnly("[]");
  }
}
