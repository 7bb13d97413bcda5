package dev.holdfast.internal.engine.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.store.Value;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bytes that pass their checksum, but that no writer makes. */
class MalformedTest {
  /** Version 1, no references of either kind, and the type "R". */
  private static final String START = "02 00 00 000252 ";

  /** One field, named "a". */
  private static final String FIELD = START + "01 000261 ";

  @Test
  void readsTheRecordThatTheOthersAreMadeFrom() {
    assertThat(record(FIELD + "0302").decode(NameDictionary.none(), 1))
        .isEqualTo(new StoredObject(1, "R", 1, Map.of("a", Value.of(1))));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 16, 17, 100})
  void refusesANameThatIsThereTwice(int count) {
    ByteSink members = new ByteSink().putUnsigned(count);
    for (int i = 0; i < count; i++) {
      members.putUnsigned(0).putText("n" + i % (count - 1)).putByte(ValueTag.NULL);
    }
    String digits = HexFormat.of().formatHex(members.toArray());
    assertFieldsRefused(START + digits, "there twice");
    assertFieldsRefused(FIELD + "09" + digits, "there twice");
  }

  @Test
  void takesDifferentNamesOfOneHash() {
    assertThat(record(START + "02 00044161 00 00044242 00").fields(NameDictionary.none()))
        .containsOnlyKeys("Aa", "BB");
  }

  @Test
  void refusesReferencesThatNoFieldHolds() {
    assertFieldsRefused("02 0102 00 000252 00", "disagree");
    assertFieldsRefused("02 00 02 000270 07 000252 00", "disagree");
  }

  @Test
  void refusesALazyFlagThatTheFieldsContradict() {
    assertFieldsRefused("02 00 01 000252 00", "disagree");
    assertFieldsRefused(FIELD + "0c 00086c617a79 00", "disagree");
  }

  @Test
  void refusesBytesAfterTheFields() {
    assertFieldsRefused(FIELD + "0302 00", "disagree");
  }

  @Test
  void refusesNestedCountsThatEachClaimAllThatIsLeft() {
    String arrayOfAMillion = "08 c0843d";
    assertFieldsRefused(
        FIELD + arrayOfAMillion.repeat(200) + "00".repeat(1_000_000), "more values than");
  }

  @Test
  void refusesANumberThatCouldNotBeWrittenAgain() {
    assertFieldsRefused(FIELD + "04 a29c01 0101", "pass the limit");
    // A scale of 2^32, which an int would take for 0.
    assertFieldsRefused(FIELD + "04 8080808020 0101", "pass the limit");
    assertFieldsRefused(FIELD + "04 00 8827" + "7f".repeat(5_000), "pass the limit");
    assertFieldsRefused(FIELD + "04 00 c0843d" + "7f".repeat(1_000_000), "pass the limit");
  }

  @ParameterizedTest
  @ValueSource(strings = {"818002", "ffffffff07", "ffffffff0f", "ffffffffffffffffff01"})
  void scanRefusesACodeThatNoDictionaryHas(String code) {
    assertMalformed(
        () -> new RecordCursor().on(record("02 00 00" + code + "00")).addNameCodes(new BitSet()),
        "cannot be in");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0801", "090101", "0c01"})
  void scanRefusesEndlessNesting(String level) {
    ObjectRecord record = record(FIELD + level.repeat(100_000) + "00");
    assertMalformed(
        () -> new RecordCursor().on(record).addNameCodes(new BitSet()), "nested too deeply");
  }

  @Test
  void refusesASetOfIdsThatBreaksTheRulesOfItsFormat() {
    String sound = "14 3a300000 01000000 0000 0100 10000000 0100 0200";
    assertThat(IdSet.readFrom(new ByteSource(hex("01 00" + sound))).toArray())
        .containsExactly(1, 2);
    assertSetRefused("01 00" + sound.replace("3a30", "0000"), "broken segment");
    assertSetRefused("01 00" + sound.replace("0100 0200", "0200 0100"), "broken segment");
    assertSetRefused("01 00" + sound.replace(" 0000 ", " 0080 "), "broken segment");
    assertSetRefused("02 01" + sound + "00" + sound, "out of place");
    assertSetRefused("02 00" + sound + "00" + sound, "out of place");
    assertSetRefused("01 808008" + sound, "out of place");
  }

  private static void assertSetRefused(String digits, String words) {
    assertMalformed(() -> IdSet.readFrom(new ByteSource(hex(digits))), words);
  }

  private static void assertFieldsRefused(String digits, String words) {
    assertMalformed(() -> record(digits).fields(NameDictionary.none()), words);
  }

  private static void assertMalformed(Runnable reading, String words) {
    assertThatThrownBy(reading::run)
        .isInstanceOfSatisfying(
            StorageException.class, e -> assertThat(ByteSource.isMalformed(e)).isTrue())
        .hasMessageContaining(words);
  }

  private static ObjectRecord record(String digits) {
    return ObjectRecord.checked(1, new ByteSink().putRaw(hex(digits)).toCheckedArray(1));
  }

  private static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits.replace(" ", ""));
  }
}
