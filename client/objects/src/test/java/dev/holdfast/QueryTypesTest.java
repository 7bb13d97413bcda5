package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.store.Value;
import dev.holdfast.suite.Machine;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Queries and indexes follow the declared types of fields, and their stored names. */
class QueryTypesTest {
  enum Tone {
    @RenamedFrom("GRAY")
    GREY,
    @StoredName("bright")
    WHITE
  }

  record Window(LocalTime opens, @RenamedFrom("till") LocalTime closes) {}

  @Persistent
  @Indexed(value = "lower(title)", name = "byTitle")
  static class Listing {
    @RenamedFrom("name")
    String title;

    @StoredName("key")
    UUID id;

    @Indexed Optional<ZonedDateTime> sold = Optional.empty();
    @Indexed List<LocalDate> visits = new ArrayList<>();
    Duration open;
    Window window;
    Tone tone;
    List<Tone> tones = new ArrayList<>();
    Locale language;
    BigDecimal price;
    Map<String, Instant> events = new HashMap<>();
    Object anything;
    Counter views = new Counter();
  }

  record UniqueMail(@Indexed(unique = true) String address) {}

  @Persistent
  static class UniqueInElements {
    List<UniqueMail> mails;
  }

  @Persistent
  static class UniqueLargeList {
    @Indexed(unique = true)
    PersistentList<String> codes;
  }

  @Persistent
  static class AcrossReference {
    @Indexed(value = "plant.name", unique = true)
    Machine.Plant plant;
  }

  @Persistent
  static class NotKept {
    @Indexed transient String cached;
  }

  @Persistent
  static class UniqueWords {
    @Indexed(unique = true, words = true)
    String text;
  }

  interface Dated {}

  @Persistent
  static class DatedByTime implements Dated {
    @Indexed String code = "time";
    Instant when;
  }

  @Persistent
  static class DatedByText implements Dated {
    @StoredName("kind")
    String code = "text";

    String when;
  }

  private final Options options =
      Options.defaults()
          .withConverter(
              Converter.of(
                  Locale.class, String.class, Locale::toLanguageTag, Locale::forLanguageTag));
  private final CountedStore stored = new CountedStore(options);

  @AfterEach
  void close() {
    stored.close();
  }

  private <E> IndexedSet<E> keep(Class<E> type, List<? extends E> members) {
    IndexedSet<E> set = new IndexedSet<>(type);
    set.addAll(members);
    stored.store.write(ws -> ws.setRoot("set", set));
    return set;
  }

  @Test
  void parametersAreEncodedAsTheFieldsAre() {
    Listing listing = new Listing();
    listing.title = "it's";
    listing.id = new UUID(1, 2);
    listing.sold = Optional.of(ZonedDateTime.parse("2030-01-01T01:00+01:00[Europe/Paris]"));
    listing.visits.add(LocalDate.of(2030, 1, 1));
    listing.open = Duration.ofHours(10);
    listing.window = new Window(LocalTime.of(9, 0), LocalTime.of(17, 0, 30));
    listing.tone = Tone.WHITE;
    listing.language = Locale.CANADA_FRENCH;
    listing.price = new BigDecimal("1.50");
    listing.events.put("made", Machine.START.plusMillis(1));
    listing.anything = 7L;
    listing.views.add(3);
    IndexedSet<Listing> set = keep(Listing.class, List.of(listing, new Listing()));

    Map<String, Object> cases = new LinkedHashMap<>();
    cases.put("title = ?1", "it's");
    cases.put("id = ?1", new UUID(1, 2));
    cases.put("key in ?1", Set.of(new UUID(1, 2), new UUID(3, 4)));
    cases.put("sold = ?1", Machine.START);
    cases.put("coalesce(sold, events.made) <= ?1", Optional.of(Machine.START));
    cases.put("?1 member of visits", Machine.START);
    cases.put("open > ?1", Duration.ofHours(9));
    cases.put("window.closes > ?1", LocalTime.of(17, 0));
    cases.put("window = ?1", listing.window);
    cases.put("tone = ?1", Tone.WHITE);
    cases.put("tone in ?1", EnumSet.allOf(Tone.class));
    cases.put("language = ?1", Locale.CANADA_FRENCH);
    cases.put("price = ?1", 1.5);
    cases.put("events.made > ?1", Machine.START);
    cases.put("anything = ?1", 7);
    cases.put("views = ?1", new Counter(3));
    cases.put("sold like ?1", "%Paris%");
    cases.forEach(
        (query, value) ->
            assertThat(set.where(query, value).list()).as(query).containsExactly(listing));
    assertThat(set.where("title = ?1", "' or '' = '").count()).isZero();
    assertThat(set.where("title = ?1", (Object[]) null).count()).isZero();
    assertThat(set.where("sold > ?1", Machine.START).plan().index()).isEqualTo("sold");
    assertThat(set.where("?1 member of visits", Machine.START).plan().index()).isEqualTo("visits");
  }

  @Test
  void formerNamesStayFindable() {
    Listing renamed = new Listing();
    renamed.title = "New";
    renamed.tone = Tone.GREY;
    IndexedSet<Listing> set = keep(Listing.class, List.of(renamed));
    Map<String, Value> old =
        Map.of(
            "name", Value.of("Old"),
            "tone", Value.of("GRAY"),
            "tones", Value.array(Value.of("GRAY")),
            "window", new Value.Struct(Map.of("till", Value.of("18:00"))));
    stored.engine.commit(
        ChangeSet.builder()
            .create("old", "Listing", old)
            .members(
                MemberChange.adding(Value.ref(stored.rootRecord("set").id()), Value.newRef("old")))
            .build());

    SetQuery<Listing> byTitle = set.where("lower(title) >= 'a' order by lower(title) desc");
    assertThat(byTitle.stream().map(it -> it.title)).containsExactly("Old", "New");
    assertThat(byTitle.plan().index()).isEqualTo("byTitle");
    assertThat(set.where("tone = ?1", Tone.GREY).count()).isEqualTo(2);
    assertThat(set.where(":tone <> tone").with("tone", Tone.GREY).count()).isZero();
    assertThat(set.where("?1 member of tones", Tone.GREY).count()).isEqualTo(1);
    assertThat(set.where("window.closes > '17:00'").count()).isEqualTo(1);
    stored.store.write(
        ws -> {
          byTitle.first().orElseThrow().title = null;
          assertThat(set.where("title = 'Old'").count()).isZero();
        });
  }

  @Test
  void theFieldsOfSubclassesCount() {
    Machine crane = new Machine.Crane("C", 30);
    IndexedSet<Machine> machines = keep(Machine.class, List.of(new Machine("M"), crane));
    assertThat(machines.where("reach > 10").list()).containsExactly(crane);
    assertThat(machines.where("reach > 10").plan().index()).isEqualTo("reach");

    keep(Dated.class, List.of(new DatedByTime(), new DatedByText()));
    stored.reopen(options);
    IndexedSet<?> dated = stored.store.read(ws -> ws.root("set", IndexedSet.class));
    assertThat(dated.where("code = 'text'").first()).containsInstanceOf(DatedByText.class);
    assertThat(dated.where("code = 'text'").plan().index()).isEqualTo("code");
    assertThatThrownBy(() -> dated.where("when is null")).hasMessageContaining("[Instant, String]");
  }

  @Test
  void aMistakeIsNamedAtOnce() {
    IndexedSet<Machine> set = keep(Machine.class, List.of());

    assertThatThrownBy(() -> set.where("serail = ?1", "A"))
        .isInstanceOf(MappingException.class)
        .hasMessageContainingAll("Machine has no stored field \"serail\"", "serial");
    assertThatThrownBy(() -> set.where("order by plant.nme"))
        .hasMessageContainingAll("Plant", "nme");
    assertThatThrownBy(() -> set.where("tags.length = 1")).hasMessageContaining("member of");
    assertThatThrownBy(() -> set.where("serial.x = 1")).hasMessageContaining("java.lang.String");
    assertThatThrownBy(() -> set.where("serial = "))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("expected");
    assertThatThrownBy(() -> set.where("rank = ?1", 1, 2)).hasMessageContaining("only [1]");
    assertThatThrownBy(() -> set.where("rank = :rank").list())
        .hasMessageContaining(":rank has no value");
    assertThatThrownBy(() -> set.where("rank = ?1", new Object()).list())
        .hasMessageContaining("parameter ?1");
    assertThatThrownBy(() -> set.where("due < ?1", "soon").list())
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("soon");
    assertThatThrownBy(() -> set.where("").after("nonsense").list())
        .isInstanceOf(HoldfastException.class);
    assertThatThrownBy(() -> set.where("").limit(-1)).hasMessageContaining("0 or more");
  }

  @Test
  void anIndexThatCannotWorkNamesItsAnnotation() {
    Map.of(
            AcrossReference.class,
            "another object",
            UniqueInElements.class,
            "for the elements of",
            UniqueLargeList.class,
            "persistent collection",
            NotKept.class,
            "no stored field",
            UniqueWords.class,
            "cannot be unique")
        .forEach(
            (type, reason) ->
                assertThatThrownBy(() -> keep(type, List.of()))
                    .isInstanceOf(MappingException.class)
                    .hasMessageContainingAll("@Indexed on", type.getName(), reason));
  }
}
