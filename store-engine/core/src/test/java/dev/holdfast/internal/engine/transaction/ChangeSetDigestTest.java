package dev.holdfast.internal.engine.transaction;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ChangeSetDigestTest {
  /**
   * It is stored with the key, so another would refuse a commit that is repeated after an upgrade.
   */
  @Test
  void staysWhatFormatOneStored() {
    ChangeSet changes =
        ChangeSet.builder()
            .create("a", "Room", Map.of("name", Value.of("Hall"), "far", new Value.PeerRef("b", 2)))
            .update(Update.of(1, new Condition.Version(5)).withIncrement("visits", BigDecimal.TEN))
            .update(
                new Update(
                    2,
                    new Condition.Expect(Map.of("lit", Value.NULL)),
                    Map.of("next", Value.ref(1)),
                    List.of("note"),
                    Map.of("doors", List.of(Value.newRef("a"))),
                    Map.of()))
            .read(9, 3)
            .root("campus", Value.newRef("a"))
            .build();

    assertThat(HexFormat.of().formatHex(ChangeSetDigest.of("t", changes)))
        .isEqualTo("082a1bd97317ef5bdf3e9c57611ffbdc");
  }
}
