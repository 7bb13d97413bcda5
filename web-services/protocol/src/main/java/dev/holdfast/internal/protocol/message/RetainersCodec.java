package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.protocol.wire.Codec;
import dev.holdfast.internal.protocol.wire.Members;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.store.Holder;
import dev.holdfast.store.Retainers;
import java.io.IOException;
import java.util.List;

/** Why an object is alive, with the verdict spelt out. */
final class RetainersCodec implements Codec<Retainers> {
  private static final Members MEMBERS = Members.of("alive", "holder", "path");
  private static final Codec<Holder> HOLDER = Codec.of(Holder.class);

  @Override
  public Retainers read(WireReader in) throws IOException {
    Holder holder = null;
    List<Long> path = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(MEMBERS)) != null; ) {
      switch (name) {
        case "alive" -> in.bool();
        case "holder" -> holder = HOLDER.read(in);
        case "path" -> path = in.ids();
        default -> throw new AssertionError(name);
      }
    }
    return new Retainers(holder, in.required(path, "path"));
  }

  @Override
  public void write(WireWriter out, Retainers retainers) throws IOException {
    out.beginObject();
    out.member("alive").bool(retainers.alive());
    Holder holder = retainers.holder();
    if (holder != null) {
      HOLDER.write(out.member("holder"), holder);
    }
    out.member("path").list(retainers.path(), WireWriter::id);
    out.endObject();
  }
}
