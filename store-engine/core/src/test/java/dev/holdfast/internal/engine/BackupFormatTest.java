package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

/** Builds files by the specification in docs/storage.md, with none of the engine's code. */
class BackupFormatTest {
  private static final String START = "894846420d0a1a0a 00000001";

  /** Epoch "e", seq 3, next id 9, partitions of 64, one object; collector on, 20 %, 100 %, 0, 0. */
  private static final String SERVICE = "S 0265 03 09 40 01 01001464 00 00";

  /** "Room" and "next". */
  private static final String NAMES = "N 08526f6f6d 086e657874";

  /** Object 0 at version 2 refers to 5; its type "R" is spelt out; next is that reference. */
  private static final String ROOTS = "O 00 02 010a 07 00 000252 01 020a";

  /** Object 5 at version 3 is a Room whose next is an array of one value of each kind. */
  private static final String ROOM =
      "O 05 03 010a 2b 020107 01 01 02 080d"
          + " 00 01 02 0303 0404016e 053ff8000000000000 060278 0701ff 0800 09010200 0a 0b 0c0200";

  @Test
  void readsTheFirstFormatForGood() {
    SimulatedEngine copy = Backed.restore(file(SERVICE, NAMES, ROOM, "x cafe", ROOTS));

    Value every =
        Value.array(
            Value.NULL,
            Value.of(false),
            Value.of(true),
            Value.of(-2),
            new Value.Decimal(new BigDecimal("1.10")),
            new Value.Real(1.5),
            Value.of("x"),
            new Value.Bytes(new byte[] {-1}),
            Value.array(),
            new Value.Struct(Map.of("next", Value.NULL)),
            Value.ref(5),
            new Value.PeerRef("Room", 7),
            new Value.Tagged("next", Value.NULL));
    assertThat(Backed.contents(copy))
        .containsExactly(
            new StoredObject(0, "R", 2, Map.of("next", Value.ref(5))),
            new StoredObject(5, "Room", 3, Map.of("next", every)));
    assertThat(copy.node()).isEqualTo(9);
  }

  @Test
  void writesWhatItReads() {
    SimulatedEngine copy = Backed.restore(file(SERVICE, NAMES, ROOTS, ROOM));
    byte[] epoch = copy.engine.info().epoch().getBytes(StandardCharsets.UTF_8);
    String service = SERVICE.replace("0265", "20" + HexFormat.of().formatHex(epoch));

    byte[] term = copy.engine.terms().current().getBytes(StandardCharsets.UTF_8);
    String terms = "t 01 20" + HexFormat.of().formatHex(term) + " 03 09";

    assertThat(Backed.up(copy)).isEqualTo(file(service, NAMES, terms, ROOTS + ROOM.substring(1)));
  }

  @Test
  void refusesAFileCutAnywhere() {
    byte[] whole = file(SERVICE, NAMES, ROOTS, ROOM);
    assertInvalid(new byte[0], "is empty");
    for (int length = 1; length < whole.length; length++) {
      assertInvalid(Arrays.copyOf(whole, length), "is cut: it stops after " + length + " bytes");
    }
  }

  @Test
  void refusesAFileWithAnyBitChanged() {
    byte[] whole = file(SERVICE, NAMES, ROOTS, ROOM);
    for (int bit = 0; bit < whole.length * 8; bit++) {
      byte[] changed = whole.clone();
      changed[bit / 8] ^= (byte) (1 << bit % 8);
      assertInvalid(changed, "backup");
    }
  }

  @Test
  void refusesWhatIsForeignOrNewer() {
    assertInvalid("{\"roots\": {}}".getBytes(StandardCharsets.UTF_8), "not a Holdfast backup");
    assertInvalid(hex("894846420d0a1a0a 00000002"), "format version 2");
    assertInvalid(file(SERVICE, NAMES, "Q 00", ROOTS, ROOM), "a frame of the kind \"Q\"");
  }

  @Test
  void refusesSoundFramesThatMakeNoWholeStore() {
    byte[] whole = file(SERVICE, NAMES, ROOTS, ROOM);
    assertInvalid(Arrays.copyOf(whole, whole.length + 1), "more bytes follow the end");
    byte[] reordered = file(SERVICE, NAMES, ROOM, ROOTS);
    System.arraycopy(whole, whole.length - 57, reordered, whole.length - 57, 57);
    assertInvalid(reordered, "the digest");
    assertInvalid(file(NAMES), "does not describe a service");
    assertInvalid(file(SERVICE, SERVICE), "a second service");
    assertInvalid(file(SERVICE, NAMES, NAMES), "name 2");
    assertInvalid(file(SERVICE, ROOTS), "name 1 is missing");
    assertInvalid(file(SERVICE, NAMES, ROOM), "the roots are missing");
    assertInvalid(file(SERVICE, NAMES, ROOTS), "0 objects came, and 1 were announced");
    assertInvalid(file(SERVICE, NAMES, ROOTS, ROOM, ROOM), "object 5 is there twice");
    assertInvalid(file(SERVICE, NAMES, ROOTS, ROOM.replace("O 05", "O 06")), "5 is referred to");
    assertInvalid(file(SERVICE, NAMES, ROOM.replace("O 05", "O 09")), "never given out");
    assertInvalid(file(SERVICE, NAMES, ROOM.replace("03 010a", "03 0101")), "refers to an id");
    assertInvalid(file(SERVICE, NAMES, ROOM.replace("05 03", "05 04")), "newer than the last");
  }

  @Test
  void refusesAnObjectThatNoCommitCouldHaveWritten() {
    String twice = "O 00 02 00 09 00 000252 02 0200 0201";
    assertInvalid(file(SERVICE, NAMES, twice, ROOM), "a name is there twice");
    String rootsOfPeer = ROOM.replace("2b 020107", "2b 020100");
    assertInvalid(file(SERVICE, NAMES, ROOTS, rootsOfPeer), "impossible id of a peer");
    String beyondAllIds = ROOM.replace("2b 020107", "31 0201 80808080808040");
    assertInvalid(file(SERVICE, NAMES, ROOTS, beyondAllIds), "impossible id of a peer");
  }

  private static void assertInvalid(byte[] file, String words) {
    SimulatedStorage storage = new SimulatedStorage();
    assertRefused(ErrorCode.INVALID, () -> Backed.restore(file, storage))
        .hasMessageContaining(words);
    assertThat(storage.entryKeys()).isEmpty();
  }

  /** Each frame is its kind and its content in hexadecimal. */
  private static byte[] file(String... frames) {
    ByteBuffer file = ByteBuffer.wrap(new byte[1_000]).put(hex(START));
    for (String frame : frames) {
      int start = file.position();
      byte[] content = hex(frame.substring(1));
      seal(file.put((byte) frame.charAt(0)).putInt(content.length).put(content), start);
    }
    int start = file.position();
    file.put((byte) 'E').putInt(48).putLong(3).putLong(1);
    try {
      file.put(
          MessageDigest.getInstance("SHA-256")
              .digest(Arrays.copyOf(file.array(), file.position())));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
    seal(file, start);
    return Arrays.copyOf(file.array(), file.position());
  }

  private static void seal(ByteBuffer file, int start) {
    CRC32C crc = new CRC32C();
    crc.update(file.array(), start, file.position() - start);
    file.putInt((int) crc.getValue());
  }

  private static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits.replace(" ", ""));
  }
}
