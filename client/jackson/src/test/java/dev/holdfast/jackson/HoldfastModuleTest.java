package dev.holdfast.jackson;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonIdentityInfo;
import com.fasterxml.jackson.annotation.JsonMerge;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.annotation.ObjectIdGenerators;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.holdfast.Blob;
import dev.holdfast.Counter;
import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.IndexedSet;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.PersistentList;
import dev.holdfast.PersistentMap;
import dev.holdfast.PersistentSet;
import dev.holdfast.Workspace;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HoldfastModuleTest {
  private static final String SHOP =
      """
      {"name":"corner","rating":4,"tags":["a"],"hours":[9,17],"owner":{"name":"o","age":3},\
      "stock":{"nail":5},"log":["opened"],"codes":[7],"visits":2,"logo":"AQID","extra":["x"]}""";

  @Persistent
  static class Person {
    public String name = "o";
    public int age = 3;
  }

  @Persistent
  static class Shop {
    public String name = "corner";
    public int rating = 4;
    public List<String> tags = new ArrayList<>(List.of("a"));
    public int[] hours = {9, 17};
    @JsonMerge public Person owner = new Person();
    public Map<String, Long> stock = new PersistentMap<>(Map.of("nail", 5L));
    public PersistentList<String> log = new PersistentList<>(List.of("opened"));
    public Set<Integer> codes = new PersistentSet<>(List.of(7));
    public Counter visits = new Counter(2);
    public Blob logo = Blob.of(new byte[] {1, 2, 3});
    public Object extra = new ArrayList<>(List.of("x"));
  }

  @Persistent
  static class Club {
    public Set<Person> members = new IndexedSet<>(Person.class);
    public IndexedSet<Person> guests = new IndexedSet<>(Person.class);
  }

  @Persistent
  static class Code {
    @JsonValue String text = "c";
  }

  @Persistent
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
  @JsonIdentityInfo(generator = ObjectIdGenerators.PropertyGenerator.class, property = "key")
  static class Station {
    public String key = "k";
    public Station next = this;
    public Code code = new Code();

    @JsonUnwrapped(prefix = "p_")
    public Person person = new Person();
  }

  @Persistent
  static class Crowd {
    public List<Person> people = new ArrayList<>();

    @JsonUnwrapped public Person last = new Person();

    public String after = "end";
  }

  private final ObjectMapper mapper = new ObjectMapper().findAndRegisterModules();

  @TempDir Path directory;
  private Holdfast store;

  @AfterEach
  void close() {
    store.close();
  }

  @Test
  void anObjectThatWasNotFetchedIsWrittenAsAPlainOneIs() {
    keep(new Shop());

    assertThat(stored()).isEqualTo(SHOP).isEqualTo(json(new Shop()));
    assertThat(store.<String>read(ws -> mapper.valueToTree(shop(ws)).toString())).isEqualTo(SHOP);
  }

  @Test
  void anObjectOfThePastIsWrittenAsItWasAlsoAfterItsWork() {
    keep(new Shop());
    store.commits().tag("opened");
    store.write(ws -> shop(ws).owner.age++);
    store.write(ws -> shop(ws).log.clear());

    assertThat(store.<String>readAsOf("opened", ws -> json(shop(ws)))).isEqualTo(SHOP);
    assertThat(json(store.<Shop>readAsOf("opened", ws -> shop(ws)))).isEqualTo(SHOP);
  }

  @Test
  void annotationsThatReadFieldsSeeThem() {
    keep(new Station());

    assertThat(stored())
        .isEqualTo(json(new Station()))
        .contains("\"key\":\"k\",\"next\":\"k\",\"code\":\"c\",\"p_name\":\"o\"");
  }

  @Test
  void anObjectThatIsUnloadedWhileItIsWrittenStaysWhole() {
    Crowd crowd = new Crowd();
    Stream.generate(Person::new).limit(2_000).forEach(crowd.people::add);
    String plain = json(crowd);
    keep(crowd);

    assertThat(stored()).isEqualTo(plain).endsWith("\"name\":\"o\",\"age\":3,\"after\":\"end\"}");
  }

  @Test
  void anUpdateIsStored() {
    keep(new Shop());

    store.write(
        ws ->
            update(
                shop(ws),
                "{'rating':0,'tags':null,'owner':{'age':4},'stock':{'nut':1},'log':['x'],'visits':9,'logo':'BA=='}"));

    reopen();
    assertThat(stored())
        .isEqualTo(
            """
            {"name":"corner","rating":0,"tags":null,"hours":[9,17],"owner":{"name":"o","age":4},\
            "stock":{"nut":1},"log":["x"],"codes":[7],"visits":9,"logo":"BA==","extra":["x"]}""");
    assertThat(store.<Object>read(ws -> shop(ws).stock)).isInstanceOf(PersistentMap.class);
  }

  @Test
  void anIndexedSetIsAnArrayAndSurvivesAnUpdate() {
    Club club = new Club();
    club.members.add(new Person());
    keep(club);
    assertThat(stored()).isEqualTo("{\"members\":[{\"name\":\"o\",\"age\":3}],\"guests\":[]}");

    store.write(
        ws -> update(ws.root("root", Club.class), "{'members':[{'age':4}],'guests':[{'age':5}]}"));

    reopen();
    Club loaded = store.read(ws -> ws.root("root", Club.class));
    assertThat(loaded.members)
        .isInstanceOf(IndexedSet.class)
        .extracting(it -> it.age)
        .containsExactly(4);
    assertThat(loaded.guests.where("age = 5").count()).isEqualTo(1);
  }

  @Test
  void anUpdateIsRefusedInAReadAndUndoneWhenItFailsHalfway() {
    keep(new Shop());

    assertThatThrownBy(() -> store.read(ws -> update(shop(ws), "{'rating':0}")))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("use write()");
    assertThatThrownBy(() -> store.write(ws -> update(shop(ws), "{'name':'x','rating':'many'}")))
        .isInstanceOf(UncheckedIOException.class);
    store.write(ws -> shop(ws).rating = 4);

    assertThat(stored()).isEqualTo(SHOP);
  }

  @Test
  void aNewObjectCanBeReadAndStored() throws IOException {
    keep(mapper.readValue(SHOP.replace("corner", "other"), Shop.class));

    assertThat(stored()).isEqualTo(SHOP.replace("corner", "other"));
  }

  private void keep(Object root) {
    reopen();
    store.write(ws -> ws.setRoot("root", root));
    reopen();
  }

  private void reopen() {
    if (store != null) {
      store.close();
    }
    store = Holdfast.open(directory, Options.defaults().withMemoryBytes(1 << 16));
  }

  private String stored() {
    return store.read(ws -> json(ws.root("root", Object.class)));
  }

  private static Shop shop(Workspace ws) {
    return ws.root("root", Shop.class);
  }

  private String json(Object value) {
    try {
      return mapper.writeValueAsString(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Object update(Object target, String json) {
    try {
      return mapper.readerForUpdating(target).readValue(json.replace('\'', '"'));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
