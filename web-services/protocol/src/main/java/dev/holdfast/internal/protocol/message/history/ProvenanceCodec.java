package dev.holdfast.internal.protocol.message.history;

import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.commit.Provenance;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Objects;

/**
 * Reads and writes the body of an undo, whose members a change set has too. The author that a
 * client sends is only a claim, which the server records beside the name of the token.
 */
public final class ProvenanceCodec implements MessageCodec<Provenance> {
  public static final List<String> NAMES = List.of("note", "madeAt", "onBehalfOf");

  private static final MemberNames MEMBERS = MemberNames.of(NAMES.toArray(String[]::new));
  private static final Instant YEAR_10000 = Instant.parse("+10000-01-01T00:00:00Z");
  private static final Instant YEAR_0 = Instant.parse("0000-01-01T00:00:00Z");

  @Override
  public Provenance read(WireReader in) throws IOException {
    Provenance provenance = Provenance.NONE;
    in.beginMessage();
    for (String name; (name = in.nextMember(MEMBERS)) != null; ) {
      provenance = readMember(in, name, provenance);
    }
    return provenance;
  }

  /** Reads one of the {@link #NAMES}, and adds it to those that came before. */
  public static Provenance readMember(WireReader in, String name, Provenance before)
      throws IOException {
    return switch (name) {
      case "note" -> before.withNote(in.text());
      case "madeAt" -> before.withMadeAt(readTime(in));
      case "onBehalfOf" -> before.withAuthor(in.name(in.text()));
      default -> throw new AssertionError(name);
    };
  }

  private static Instant readTime(WireReader in) throws IOException {
    Instant time = ComponentCodecs.INSTANT.read(in);
    if (time.isBefore(YEAR_0) || !time.isBefore(YEAR_10000)) {
      throw in.invalid("the year must be from 0 to 9999");
    }
    return time;
  }

  @Override
  public void write(WireWriter out, Provenance provenance) throws IOException {
    out.beginObject();
    writeMembers(out, provenance);
    out.endObject();
  }

  public static void writeMembers(WireWriter out, Provenance provenance) throws IOException {
    out.optionalText("note", provenance.note());
    out.optionalText("madeAt", Objects.toString(provenance.madeAt(), null));
    out.optionalText("onBehalfOf", provenance.author().isEmpty() ? null : provenance.author());
  }
}
