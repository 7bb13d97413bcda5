package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Timestamp;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import org.junit.jupiter.api.Test;

class ConvertedSubclassTest {
  private static final Options DATES =
      Options.defaults()
          .withConverter(Converter.of(Date.class, Long.class, Date::getTime, Date::new));
  private static final Options BOTH =
      DATES.withConverter(
          Converter.of(Timestamp.class, Instant.class, Timestamp::toInstant, Timestamp::from));
  private static final Instant PRECISE = Instant.ofEpochSecond(1, 123_456_789);

  @Persistent
  static class Visit {
    Date at;
    List<Date> earlier = new ArrayList<>();
  }

  @Test
  void aSubclassWithItsOwnConverterComesBackAsItself() {
    try (CountedStore stored = new CountedStore(BOTH)) {
      Visit visit = new Visit();
      visit.at = Timestamp.from(PRECISE);
      visit.earlier.addAll(List.of(new Date(5), Timestamp.from(PRECISE)));
      stored.store.write(ws -> ws.setRoot("visit", visit));
      stored.reopen(BOTH);

      Visit loaded = stored.store.read(ws -> ws.root("visit", Visit.class));

      assertThat(((Timestamp) loaded.at).toInstant()).isEqualTo(PRECISE);
      assertThat(loaded.earlier).hasExactlyElementsOfTypes(Date.class, Timestamp.class);
    }
  }

  @Test
  void aSubclassThatItsConverterWouldCutDownIsRefused() {
    try (CountedStore stored = new CountedStore(DATES)) {
      Visit visit = new Visit();
      visit.at = Timestamp.from(PRECISE);

      assertThatThrownBy(() -> stored.store.write(ws -> ws.setRoot("visit", visit)))
          .isInstanceOf(MappingException.class)
          .hasMessageContainingAll("Visit.at", "java.sql.Timestamp", "add a Converter");
    }
  }

  @Test
  void aRollbackRestoresAConvertedValueThatTheProgramKept() {
    try (CountedStore stored = new CountedStore(BOTH);
        Workspace ws = stored.store.workspace()) {
      Visit visit = new Visit();
      Timestamp kept = Timestamp.from(PRECISE);
      visit.at = kept;
      ws.setRoot("visit", visit);
      ws.commit();

      kept.setNanos(1);
      ws.rollback();

      assertThat(kept.toInstant()).isEqualTo(PRECISE);
      assertThat(visit.at).isSameAs(kept);
    }
  }
}
