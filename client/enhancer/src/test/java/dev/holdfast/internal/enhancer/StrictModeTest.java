package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StrictModeTest extends SampleTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          int[] x;                                     | A.x can hold an array
          Date x;                                      | A.x can hold a java.util.Date
          ArrayList<String> x;                         | A.x can hold a java.util.ArrayList
          Object x;                                    | A.x can hold a java.lang.Object
          List<?> x;                                   | A.x can hold any object
          List x;                                      | A.x can hold any object
          record G<T>(T t) {} G x;                     | A.x can hold any T
          Map<String, byte[]> x;                       | A.x can hold an array
          List<List<String>> x;                        | A.x can hold a java.util.List
          record R(String s, long[] l) {} Set<R> x;    | A.x can hold an array
          static final class M { int n; } M x;         | A.x can hold a A$M
          List<A> x; void set(List<A> y) { x = y; }    | A.set assigns a collection from elsewhere to x
          """)
  void refusesWhatCannotReportItsChanges(String members, String fault) throws Exception {
    sample.compile("@Persistent class A { " + members + " }");

    assertThatThrownBy(sample::enhanceStrictly)
        .isInstanceOf(EnhancementException.class)
        .hasMessageContainingAll(fault, "in strict mode");
    sample.enhance();
  }

  @Test
  void acceptsValuesThatAreImmutableOrTracked() throws Exception {
    sample.compile(
        """
        enum E { X }
        sealed interface Shape { record Dot(int x, Optional<Shape> next) implements Shape {} }
        final class Money { final long cents = 0; }
        @Persistent class A {
          int n; String s; java.time.Instant t; E e; Shape shape; Money money; A next;
          transient int[] cache;
          List<A> list = new ArrayList<>(); Map<String, Shape> map = Map.of(); Set<E> set;
          void set(List<A> y) { list = new ArrayList<>(y); list = List.copyOf(y); set = null; }
        }
        """
            + Sample.main("p.arm(new A()).set(List.of());"));

    assertThat(sample.enhanceStrictly().run())
        .containsExactly("write list", "write list", "write set");
  }
}
