package dev.holdfast.internal.client.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.MappingException;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.RenamedFrom;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClassMappingTest {
  @Persistent("Crate")
  static class Box<T> {
    private final String name;
    List<T> items = new ArrayList<>();

    Box(String name) {
      this.name = name;
    }
  }

  @RenamedFrom("OldBox")
  static class LongBox extends Box<Long> {
    String name = "inner";

    @RenamedFrom("mass")
    int weight;

    Object link;

    LongBox() {
      super("outer");
    }
  }

  @Persistent("Crate")
  static class Namesake {}

  @Persistent
  static class Clashing {
    int a;

    @RenamedFrom("a")
    int b;
  }

  @TempDir static Path foreign;

  private final Bench bench = new Bench();
  private final Mapping mapping = mappingOf();

  private static Mapping mappingOf() {
    return new Mapping(Options.defaults());
  }

  @Test
  void listsInheritedFieldsFirstAndKeepsHiddenOnes() {
    ClassMapping type = mapping.of(LongBox.class);
    assertThat(type.typeName()).isEqualTo("LongBox");
    assertThat(type.fields())
        .extracting(FieldMapping::name)
        .containsExactly("name", "items", "LongBox.name", "weight", "link");
    assertThat(type.fields()).extracting(FieldMapping::bit).containsExactly(2L, 4L, 8L, 16L, 32L);
    assertThat(type.fields())
        .extracting(FieldMapping::isScalar)
        .containsExactly(true, false, true, true, false);
    assertThat(type.fields().get(2).formerNames()).containsExactly("OldBox.name");
  }

  @Test
  void fillsAnInstanceWithoutItsConstructor() {
    ClassMapping type = mapping.of(LongBox.class);
    Enhanced box = type.instantiate();
    assertThat(((LongBox) box).items).isNull();
    Map<String, Value> stored =
        ((Value.Struct) Bench.parse("{'name':'a','items':[1],'mass':2}")).members();
    type.fields().forEach(field -> field.set(box, field.decode(field.storedIn(stored), bench)));
    assertThat(type.fields())
        .extracting(field -> (Object) field.get(box))
        .containsExactly("a", List.of(1L), null, 2, null);
    type.fields().forEach(field -> field.clear(box));
    assertThat(type.fields())
        .extracting(field -> (Object) field.get(box))
        .containsExactly(null, null, null, 0, null);
  }

  @Test
  void namesResolveAmongSubtypesOfTheExpectedClass() {
    assertThat(mapping.resolve("Crate", Box.class).type()).isEqualTo(Box.class);
    assertThat(mapping.resolve("Crate", Namesake.class).type()).isEqualTo(Namesake.class);
    assertThat(mapping.resolve("OldBox", Object.class).type()).isEqualTo(LongBox.class);
    assertThat(mapping.of(LongBox.class).isStoredAs("Crate")).isFalse();
    assertThat(mapping.soleClass(LongBox.class)).isSameAs(mapping.of(LongBox.class));
    assertThat(mapping.soleClass(Box.class)).isNull();
    assertThatThrownBy(() -> mapping.resolve(Box.class.getName(), Object.class))
        .hasMessageContaining("no known class");
  }

  @Test
  void ambiguousNameFailsAlreadyWhenItIsStored() {
    FieldMapping link = mapping.of(LongBox.class).fields().get(4);
    assertThatThrownBy(() -> link.encode(new Namesake(), bench))
        .isInstanceOf(MappingException.class)
        .hasMessageContainingAll(
            "LongBox.link", "$Box or", "$Namesake", "@Persistent(\"OtherName\")");
  }

  @Test
  void refusesFieldsThatClaimOneName() {
    assertThatThrownBy(() -> mapping.of(Clashing.class)).hasMessageContaining("both a and b");
  }

  @Test
  void classThatWasNotEnhancedShowsTheFix() throws Exception {
    try (URLClassLoader loader = foreignLoader()) {
      Object value = loader.loadClass("Foreign$Raw").getConstructor().newInstance();
      assertThatThrownBy(() -> mapping.of(value.getClass()))
          .hasMessageContainingAll("holdfast-maven-plugin", "-javaagent");
      assertThatThrownBy(() -> mapping.codec(Object.class).encode(value, bench))
          .hasMessageContainingAll("holdfast-maven-plugin", "-javaagent");
    }
  }

  @Test
  void refusesASuperclassWhoseContentWouldBeLost() throws Exception {
    try (URLClassLoader loader = foreignLoader()) {
      Class<?> type = loader.loadClass("Foreign$Bag");
      assertThatThrownBy(() -> mapping.of(type))
          .hasMessageContaining("whose fields would not be stored");
    }
  }

  @Test
  void findsClassesInAnIndexWithoutInitializingThem(@TempDir Path directory) throws IOException {
    Path index = Files.createDirectories(directory.resolve("META-INF/holdfast")).resolve("types");
    Files.write(index, List.of("no.such.Type", "", "Foreign$Explosive", "Foreign$Far"));
    try (URLClassLoader loader = foreignLoader(directory)) {
      assertThat(loadFar(loader)).hasToString("Far[]");
    }
  }

  @Test
  void findsAnUnlistedClassOnlyIfTheAgentListsIt(@TempDir Path directory) throws IOException {
    try (URLClassLoader loader = foreignLoader()) {
      assertThatThrownBy(() -> loadFar(loader)).hasMessageContaining("no known class");
      System.setProperty(
          "holdfast.agent.types",
          Files.writeString(directory.resolve("types"), "Foreign$Far").toString());
      assertThat(loadFar(loader)).hasToString("Far[]");
    } finally {
      System.clearProperty("holdfast.agent.types");
    }
  }

  /** Classes that the build has neither enhanced nor listed. */
  @BeforeAll
  static void compileForeignClasses() throws IOException {
    Path source =
        Files.writeString(
            foreign.resolve("Foreign.java"),
            """
            import dev.holdfast.runtime.*;
            public class Foreign {
              @dev.holdfast.Persistent public static class Raw {}
              @StoredFields(first = 0, names = {})
              abstract static class Bag extends java.util.HashSet<String> implements Enhanced {}
              record Far() {}
              enum Explosive { ONE; static { if (ONE != null) { throw new AssertionError(); } } }
            }
            """);
    String classPath = System.getProperty("java.class.path");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", classPath, source.toString()))
        .isZero();
  }

  private static URLClassLoader foreignLoader(Path... more) throws IOException {
    List<URL> path = new ArrayList<>(List.of(foreign.toUri().toURL()));
    for (Path directory : more) {
      path.add(directory.toUri().toURL());
    }
    return new URLClassLoader(path.toArray(URL[]::new), ClassMappingTest.class.getClassLoader());
  }

  private Object loadFar(ClassLoader context) {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(context);
    try {
      return bench.load(mappingOf().codec(Object.class), "{'$typed':{'Far':{}}}");
    } finally {
      thread.setContextClassLoader(before);
    }
  }
}
