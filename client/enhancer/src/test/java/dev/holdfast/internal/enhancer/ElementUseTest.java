package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ElementUseTest extends SampleTest {
  private static final String MODEL =
      """
      @Persistent class A {
        int[] x = {1, 2}; long[] l = {3}; String[] s = {"a"}; int[][] grid = {{4}}; int i;
        int grow() { x = new int[] {7, 7}; return 5; }
      }
      """;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          p.log(a.x[1]);                       | read x[], 2
          p.log(a.x[a.x.length - 1]);          | read x[], read x[], 2
          a.x[a.i] = 9;                        | read x[], read i, write x[]
          p.log(a.l[0]++); p.log(a.l[0]);      | read l[], write l[], 3, read l[], 4
          p.log(a.l[0] += a.x[0] = 6);         | read l[], read x[], write x[], write l[], 9
          a.s[0] = null; p.log(a.s[0]);        | read s[], write s[], read s[], null
          a.x[Math.abs(-1)] = 0;               | read x[], write x[]
          int[] y = a.x; y[0] = 1;             | read x
          int[] y; (y = a.x)[0] = 1;           | read x
          Object[] o = {null}; o[0] = a.x;     | read x
          p.log(Arrays.toString(a.l));         | read l, [3]
          p.log(a.x[a.i == 0 ? 0 : 1]);        | read x, read i, 1
          a.grid[0][0] = 1;                    | read grid
          a.x[0] = a.grow(); p.log(a.x[0]);    | read x, write x, read x[], 7
          """)
  void anArrayIsHandedOutOnlyWhereItMayBeKept(String statements, String log) throws Exception {
    assertThat(String.join(", ", run(MODEL, "A a = p.arm(new A());" + statements))).isEqualTo(log);
  }

  @Test
  void anElementIsSetInTheArrayThatTheOwnerHasByThen() throws Exception {
    List<String> log =
        run(
            MODEL,
            """
            A a = new A(); A other = new A();
            p.hollow(other, () -> a.x = new int[2]);
            a.x[1] = other.i + 8;
            p.log(Arrays.toString(a.x));
            """);

    assertThat(log).containsExactly("read i", "[0, 8]");
  }

  @Test
  void theArraysOfAClassThatTheFirstReleaseEnhancedAreHandedOut() throws Exception {
    Path released = Path.of("../../compatibility/enhanced-0.1.0.jar");
    Sample user = new Sample(directory.resolve("user"), released);

    user.compile(Sample.main("p.log(p.arm(new shop.Shop.Item()).stock[1]);"));

    assertThat(user.enhance().run()).containsExactly("read stock", "2");
  }
}
