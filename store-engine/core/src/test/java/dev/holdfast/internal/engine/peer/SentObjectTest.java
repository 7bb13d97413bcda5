package dev.holdfast.internal.engine.peer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SentObjectTest {
  private static final Value.PeerRef BOLT = new Value.PeerRef("stock", 7);

  /** Version 2 had the bolt and was sent at stamp 5. Version 3 lacked it, at stamp 9. */
  private final SentObject sent =
      SentObject.NEVER.fetched(5, 2, StubSet.of(List.of(BOLT))).fetched(9, 3, new StubSet());

  private final byte[] ofFirstRelease =
      new ByteSink()
          .putUnsigned(9)
          .putUnsigned(3)
          .putUnsigned(1)
          .putText("stock")
          .putUnsigned(7)
          .putUnsigned(2)
          .toArray();

  @Test
  void anEntryBeginsAsTheFirstReleaseWroteIt() {
    byte[] stored = sent.stored().toArray();

    assertThat(stored).startsWith(ofFirstRelease);
    assertThat(SentObject.readStored(new ByteSource(stored)).uses())
        .isEqualTo(Map.of(BOLT, new SentObject.Use(2, 5, 3)));
  }

  @Test
  void inAnEntryOfTheFirstReleaseEachReferenceHasTheLatestStamp() {
    assertThat(SentObject.readStored(new ByteSource(ofFirstRelease)).uses())
        .isEqualTo(Map.of(BOLT, new SentObject.Use(2, 9, SentObject.Use.UNCUT)));
  }
}
