package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ValueWriter;
import dev.holdfast.internal.jdk.Sha256;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.store.Value;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * A digest of the changes in a commit. It leaves out the registration and the epoch, so that a
 * client that had to register again can still repeat its commit. It leaves out the queries, which a
 * relay adds only while it knows the transaction.
 *
 * <p>The project has three digests of values, and none can stand in for another. This one is stored
 * with idempotency keys, and takes untrusted input, so it is a SHA-256 that ignores the order of
 * members. A replica's {@code CheckedRead} is stored in outboxes in a released form of its own. The
 * client's {@code LentValueDigest} runs on every lent value at every commit, so it is fast, lives
 * in memory only, and counts order.
 */
final class ChangeSetDigest {
  private static final int BYTES = 16;
  private static final int BUFFERED_BYTES = 1 << 16;

  private final MessageDigest sha256 = Sha256.newDigest();
  private final ByteSink out = new ByteSink(256);
  private final ValueWriter values = new ValueWriter(out, NameDictionary.none(), this::add);

  private ChangeSetDigest() {}

  static byte[] of(String transaction, ChangeSet changes) {
    ChangeSetDigest digest = new ChangeSetDigest();
    digest.out.putText(transaction);
    digest.addAll(changes.create(), digest::add);
    digest.addAll(changes.update(), digest::add);
    digest.addAll(changes.read(), digest::add);
    digest.values.writeFields(sorted(changes.roots()));
    if (!changes.members().isEmpty()) {
      digest.addAll(changes.members(), digest::add);
    }
    return Arrays.copyOf(digest.sha256.digest(digest.out.toArray()), BYTES);
  }

  /** Sorts the members, since equal maps need not iterate alike, least of all in another JVM. */
  private static Map<String, Value> sorted(Map<String, Value> members) {
    Map<String, Value> sorted = new TreeMap<>();
    members.forEach((name, member) -> sorted.put(name, sorted(member)));
    return sorted;
  }

  private static Value sorted(Value value) {
    if (value instanceof Value.Array array) {
      return new Value.Array(array.elements().stream().map(ChangeSetDigest::sorted).toList());
    }
    if (value instanceof Value.Tagged tagged) {
      return new Value.Tagged(tagged.tag(), sorted(tagged.value()));
    }
    return value instanceof Value.Struct struct
        ? new Value.Struct(sorted(struct.members()))
        : value;
  }

  private <T> void addAll(Collection<T> items, Consumer<T> adder) {
    out.putUnsigned(items.size());
    for (T item : items) {
      adder.accept(item);
      if (out.size() > BUFFERED_BYTES) {
        sha256.update(out.toArray());
        out.clear();
      }
    }
  }

  private void add(NewObject object) {
    out.putText(object.label()).putText(object.type());
    values.writeFields(sorted(object.fields()));
  }

  private void add(Update update) {
    out.putSigned(update.id());
    if (update.condition() instanceof Condition.Version version) {
      out.putByte(0).putSigned(version.version());
    } else {
      out.putByte(1);
      values.writeFields(sorted(((Condition.Expect) update.condition()).fields()));
    }
    values.writeFields(sorted(update.set()));
    addAll(update.unset(), out::putText);
    addAll(
        new TreeMap<>(update.append()).entrySet(),
        each -> add(each.getKey(), new Value.Array(each.getValue())));
    addAll(
        new TreeMap<>(update.increment()).entrySet(),
        each -> add(each.getKey(), Value.of(each.getValue())));
  }

  private void add(String field, Value value) {
    out.putText(field);
    values.write(sorted(value));
  }

  private void add(MemberChange change) {
    values.write(change.set());
    addAll(change.add(), values::write);
    addAll(change.remove(), values::write);
  }

  private void add(ObjectVersion read) {
    out.putSigned(read.id()).putSigned(read.version());
  }

  private void add(Value.Reference reference) {
    if (reference instanceof Value.NewRef newRef) {
      out.putByte(0).putText(newRef.label());
    } else if (reference instanceof Value.PeerRef peerRef) {
      out.putText(peerRef.peer()).putSigned(peerRef.id());
    } else {
      out.putByte(1).putSigned(((Value.Ref) reference).id());
    }
  }
}
