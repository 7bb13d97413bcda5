package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import jakarta.json.bind.Jsonb;
import jakarta.json.bind.JsonbBuilder;
import jakarta.json.bind.JsonbConfig;
import jakarta.json.bind.JsonbException;
import jakarta.json.bind.adapter.JsonbAdapter;
import jakarta.json.bind.annotation.JsonbDateFormat;
import jakarta.json.bind.annotation.JsonbNumberFormat;
import jakarta.json.bind.annotation.JsonbProperty;
import jakarta.json.bind.annotation.JsonbTransient;
import jakarta.json.bind.annotation.JsonbTypeAdapter;
import jakarta.json.bind.config.PropertyVisibilityStrategy;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** JSON-B, with no set-up, on objects that a reopened store has not fetched. */
class JsonBindingTest {
  private static final byte[] BYTES = {1, 2, -1};

  private final Jsonb jsonb = JsonbBuilder.create();
  @TempDir Path directory;

  @Persistent
  public static class Gadget {
    public String name;
    public int xCoord;
    public boolean isSold;
    public Gadget spare;
    public Counter views;
    public Blob photo;

    static Gadget named(String name) {
      Gadget gadget = new Gadget();
      gadget.name = name;
      gadget.xCoord = name.length();
      gadget.isSold = true;
      return gadget;
    }
  }

  public record GadgetOffer(Gadget gadget, int price) {}

  @Persistent
  public static class GadgetShelf<T> {
    public T featured;
    public List<Gadget> list = new PersistentList<>();
    public Set<String> set = new PersistentSet<>();
    public PersistentMap<String, Gadget> map = new PersistentMap<>();
    public List<Gadget> tracked = new ArrayList<>();
    public Map<String, GadgetOffer> offers = new TreeMap<>();
    public Gadget[] array;
    public int[] numbers;
    public Object anything;
  }

  @Persistent
  public static class AnnotatedGadget {
    @JsonbProperty("title")
    public String name;

    @JsonbTransient public String secret;

    @JsonbDateFormat("dd.MM.yyyy")
    public LocalDate made;

    @JsonbNumberFormat(value = "0.00", locale = "en")
    public double price;

    @JsonbTypeAdapter(Reversing.class)
    public String code;
  }

  public static class Reversing implements JsonbAdapter<String, String> {
    @Override
    public String adaptToJson(String text) {
      return new StringBuilder(text).reverse().toString();
    }

    @Override
    public String adaptFromJson(String text) {
      return adaptToJson(text);
    }
  }

  @Persistent
  private static class PrivateGadget extends PackageGadget {
    public int depth = 2;
  }

  @AfterEach
  void close() throws Exception {
    jsonb.close();
  }

  @Test
  void writesTheFieldsOfAnUnfetchedObject() {
    Gadget gadget = Gadget.named("saw");
    gadget.spare = Gadget.named("blade");
    gadget.views = new Counter(7);
    gadget.photo = Blob.of(BYTES);

    assertThat(storedJson(gadget))
        .isEqualTo(
            json(
                "{'isSold':true,'name':'saw','photo':'AQL/','spare':"
                    + "{'isSold':true,'name':'blade','xCoord':5},'views':7,'xCoord':3}"));
  }

  @Test
  void writesAGraphThatIsLargerThanTheMemoryAsItWasBeforeItWasStored() {
    GadgetShelf<Gadget> shelf = new GadgetShelf<>();
    for (int i = 0; i < 1500; i++) {
      Gadget gadget = Gadget.named(i + " " + "x".repeat(100));
      gadget.spare = Gadget.named("spare " + i);
      gadget.views = new Counter(i);
      shelf.list.add(gadget);
      shelf.set.add("tag " + i);
      shelf.map.put("key " + i, Gadget.named("mapped " + i));
    }
    shelf.featured = Gadget.named("featured");
    shelf.tracked.add(Gadget.named("tracked"));
    shelf.offers.put("today", new GadgetOffer(Gadget.named("offered"), 3));
    shelf.array = new Gadget[] {Gadget.named("first"), null};
    shelf.numbers = new int[] {4, 5};
    shelf.anything = new ArrayList<>(List.of(Gadget.named("any"), new PersistentList<>()));
    String before = jsonb.toJson(shelf);

    assertThat(before).contains("spare 1499", "mapped 1499", "tag 1499", "offered", "\"any\"");
    assertThat(storedJson(shelf)).isEqualTo(before);
  }

  @Test
  void keepsTheEffectOfAnnotationsOnFieldsInBothDirections() {
    String text = json("{'code':'cba','made':'03.02.2001','price':'1.50','title':'saw'}");
    AnnotatedGadget gadget = jsonb.fromJson(text, AnnotatedGadget.class);
    gadget.secret = "hidden";

    assertThat(gadget.code).isEqualTo("abc");
    assertThat(storedJson(gadget)).isEqualTo(text);
  }

  @Test
  void writesAndReadsClassesThatAreNotPublic() {
    assertThat(storedJson(new PrivateGadget())).isEqualTo(json("{'width':1,'depth':2}"));
    assertThat(jsonb.fromJson(json("{'width':5}"), PackageGadget.class).width).isEqualTo(5);
  }

  @Test
  void readsACounterAndABlobIntoFields() {
    Gadget gadget = jsonb.fromJson(json("{'views':9007199254740993,'photo':'AQL/'}"), Gadget.class);
    Gadget empty = jsonb.fromJson(json("{'views':null,'photo':null}"), Gadget.class);

    assertThat(gadget.views.get()).isEqualTo(9007199254740993L);
    assertThat(gadget.photo.bytes()).isEqualTo(BYTES);
    assertThat(empty.views).isNull();
    assertThat(empty.photo).isNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'views':1.5}|a Counter is a whole number",
        "{'views':1e999999999}|a Counter is a whole number",
        "{'photo':'not Base64!'}|a Blob is Base64 text"
      })
  void refusesWhatIsNoCounterOrBlob(String text, String message) {
    assertThatThrownBy(() -> jsonb.fromJson(json(text), Gadget.class))
        .isInstanceOf(JsonbException.class)
        .rootCause()
        .hasMessageContaining(message);
  }

  @Test
  void writesACounterAsANumberAndABlobAsAnObjectOutsideAPropertyOfTheirType() {
    GadgetShelf<Map<String, Object>> shelf = new GadgetShelf<>();
    shelf.featured = new TreeMap<>(Map.of("blob", Blob.of(BYTES), "counter", new Counter(7)));
    shelf.anything = new ArrayList<>(List.of(Blob.of(BYTES), new Counter(8)));

    assertThat(storedJson(shelf))
        .contains(json("{'blob':{'base64':'AQL/'},'counter':7}"), json("[{'base64':'AQL/'},8]"));
    assertThat(storedJson(new Counter(9))).isEqualTo("9");
    assertThat(storedJson(Blob.of(BYTES))).isEqualTo(json("{'base64':'AQL/'}"));
  }

  @Test
  void failsToReadACounterOrBlobOutsideAPropertyOfTheirType() {
    assertThatThrownBy(() -> jsonb.fromJson("[7]", Counter[].class))
        .isInstanceOf(JsonbException.class);
    assertThatThrownBy(() -> jsonb.fromJson(json("{'base64':'AQL/'}"), Blob.class))
        .isInstanceOf(JsonbException.class);
  }

  @Test
  void aStrategyThatShowsFieldsSeesPublicOnesIfItShowsSyntheticMethodsToo() throws Exception {
    PropertyVisibilityStrategy fields =
        new PropertyVisibilityStrategy() {
          @Override
          public boolean isVisible(Field field) {
            return true;
          }

          @Override
          public boolean isVisible(Method method) {
            return method.isSynthetic();
          }
        };
    try (Jsonb own =
        JsonbBuilder.create(new JsonbConfig().withPropertyVisibilityStrategy(fields))) {
      assertThat(storedJson(Gadget.named("saw"), own))
          .isEqualTo(json("{'isSold':true,'name':'saw','xCoord':3}"));
    }
  }

  private String storedJson(Object value) {
    return storedJson(value, jsonb);
  }

  private String storedJson(Object value, Jsonb mapper) {
    try (Holdfast store = Holdfast.open(directory)) {
      store.write(ws -> ws.setRoot("value", value));
    }
    try (Holdfast store = Holdfast.open(directory, Options.defaults().withMemoryBytes(65536))) {
      return store.read(ws -> mapper.toJson(ws.root("value", value.getClass())));
    }
  }

  private static String json(String withSingleQuotes) {
    return withSingleQuotes.replace('\'', '"');
  }
}
