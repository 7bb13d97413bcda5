package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.message.history.ProvenanceCodec;
import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;

/** Reads and writes the body of a commit or a stage. Empty parts are left out. */
public final class ChangeSetCodec implements MessageCodec<ChangeSet> {
  private static final MemberNames CHANGES =
      MemberNames.of(
          "create",
          "update",
          "read",
          "roots",
          "members",
          "queries",
          "replica",
          "epoch",
          "uncutSince",
          "model",
          "note",
          "madeAt",
          "onBehalfOf");
  private static final MemberNames NEW_OBJECT = MemberNames.of("id", "type", "fields");

  @Override
  public ChangeSet read(WireReader in) throws IOException {
    List<NewObject> create = List.of();
    List<Update> update = List.of();
    List<ObjectVersion> read = List.of();
    Map<String, Value> roots = Map.of();
    List<MemberChange> members = List.of();
    List<QueryCheck> queries = List.of();
    String replica = null;
    String epoch = null;
    OptionalLong uncutSince = OptionalLong.empty();
    OptionalInt model = OptionalInt.empty();
    Provenance provenance = Provenance.NONE;
    in.beginMessage();
    for (String name; (name = in.nextMember(CHANGES)) != null; ) {
      switch (name) {
        case "create" -> create = in.list(ChangeSetCodec::readNewObject);
        case "update" -> update = in.list(UpdateCodec::read);
        case "read" -> read = in.list(ComponentCodecs.OBJECT_VERSION::read);
        case "roots" -> roots = WireValueReader.MESSAGE.fields(in);
        case "members" -> members = in.list(MemberCodecs::readChange);
        case "queries" -> queries = in.list(QueryCodecs::readCheck);
        case "replica" -> replica = in.text();
        case "epoch" -> epoch = in.text();
        case "uncutSince" -> uncutSince = OptionalLong.of(in.count());
        case "model" -> model = OptionalInt.of((int) in.integer(0, Integer.MAX_VALUE));
        default -> provenance = ProvenanceCodec.readMember(in, name, provenance);
      }
    }
    return new ChangeSet(
        create,
        update,
        read,
        roots,
        members,
        queries,
        OfflineDirectives.NONE,
        replica,
        epoch,
        uncutSince,
        model,
        provenance);
  }

  private static NewObject readNewObject(WireReader in) throws IOException {
    String label = null;
    String type = null;
    Map<String, Value> fields = Map.of();
    in.beginMessage();
    for (String name; (name = in.nextMember(NEW_OBJECT)) != null; ) {
      switch (name) {
        case "id" -> label = WireValueReader.MESSAGE.label(in);
        case "type" -> type = in.name(in.text());
        case "fields" -> fields = WireValueReader.MESSAGE.fields(in);
        default -> throw new AssertionError(name);
      }
    }
    return new NewObject(in.required(label, "id"), in.required(type, "type"), fields);
  }

  @Override
  public void write(WireWriter out, ChangeSet changes) throws IOException {
    out.beginObject();
    if (!changes.create().isEmpty()) {
      out.member("create").list(changes.create(), ChangeSetCodec::writeNewObject);
    }
    if (!changes.update().isEmpty()) {
      out.member("update").list(changes.update(), UpdateCodec::write);
    }
    if (!changes.read().isEmpty()) {
      out.member("read").list(changes.read(), ComponentCodecs.OBJECT_VERSION::write);
    }
    if (!changes.roots().isEmpty()) {
      WireValueWriter.fields(out.member("roots"), changes.roots());
    }
    if (!changes.members().isEmpty()) {
      out.member("members").list(changes.members(), MemberCodecs::writeChange);
    }
    if (!changes.queries().isEmpty()) {
      out.member("queries").list(changes.queries(), QueryCodecs::writeCheck);
    }
    out.optionalText("replica", changes.replica());
    out.optionalText("epoch", changes.epoch());
    if (changes.uncutSince().isPresent()) {
      out.member("uncutSince").integer(changes.uncutSince().getAsLong());
    }
    if (changes.model().isPresent()) {
      out.member("model").integer(changes.model().getAsInt());
    }
    ProvenanceCodec.writeMembers(out, changes.provenance());
    out.endObject();
  }

  private static void writeNewObject(WireWriter out, NewObject object) throws IOException {
    out.beginObject();
    out.member("id").text(WireIds.LABEL_PREFIX + object.label());
    out.member("type").text(object.type());
    WireValueWriter.fields(out.member("fields"), object.fields());
    out.endObject();
  }
}
