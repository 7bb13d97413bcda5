package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.codec.StoredPart.Elements;
import dev.holdfast.internal.client.mapping.codec.StoredPart.Entries;
import dev.holdfast.internal.client.mapping.codec.StoredPart.Layout;
import dev.holdfast.internal.client.mapping.codec.StoredPart.Members;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Carries what this version does not know from a stored value into the value that replaces it: the
 * components that a record lacks, and the names that a fallback stands for.
 */
final class UnknownPartCarrier {
  /** Null outside a commit, where nothing is stored and so nothing is refused. */
  private final @Nullable CarryContext commit;

  private UnknownPartCarrier(@Nullable CarryContext commit) {
    this.commit = commit;
  }

  /** Returns {@code now} with the unknown parts of {@code before}, or refuses to erase them. */
  static Value carry(Codec codec, Value before, Value now, @Nullable CarryContext commit) {
    StoredPart old = codec.examine(before);
    if (!old.hasUnknown()) {
      return now;
    }
    Value carried = new UnknownPartCarrier(commit).carry(old, codec.examine(now));
    if (commit != null && !carried.equals(now)) {
      commit.noteCarried();
    }
    return carried;
  }

  private Value carry(StoredPart before, StoredPart now) {
    if (!before.hasUnknown() || !before.isOfSameType(now) || before.stored().equals(now.stored())) {
      return now.stored();
    }
    if (before.content() instanceof Members old && now.content() instanceof Members members) {
      // A record with other unknown parts was loaded elsewhere, and is a whole value of its own.
      if (members.isStandIn()
          || (!members.unknown().isEmpty() && !members.unknown().equals(old.unknown()))) {
        return now.stored();
      }
      return (old.isStandIn() ? before : now).wrap().apply(carry(old, members));
    } else if (before.content() instanceof Elements old
        && now.content() instanceof Elements elements) {
      List<StoredPart> parts = elements.elements();
      ElementPairs pairs =
          pair(old.elements(), parts, originsOf(now, elements, old.elements().size()));
      Value array = new Value.Array(carry(old.elements(), parts, pairs));
      return now.wrap()
          .apply(
              elements.layout() == Layout.SET ? new Value.Tagged(ValueShapes.SET, array) : array);
    } else if (before.content() instanceof Entries old
        && now.content() instanceof Entries entries) {
      return now.wrap().apply(carry(old, entries));
    }
    return !now.hasUnknown() && before.content().equals(now.content())
        ? before.stored()
        : now.stored();
  }

  private Value carry(Members before, Members now) {
    Map<String, Value> members = new LinkedHashMap<>();
    now.known()
        .forEach(
            (name, part) -> members.put(name, carry("." + name, before.known().get(name), part)));
    members.putAll(before.unknown());
    return new Value.Struct(members);
  }

  private List<Value> carry(List<StoredPart> before, List<StoredPart> now, ElementPairs pairs) {
    List<Value> elements = new ArrayList<>();
    for (int i = 0; i < now.size(); i++) {
      int partner = pairs.partnerOf(i);
      elements.add(carry("[" + i + "]", partner < 0 ? null : before.get(partner), now.get(i)));
    }
    return elements;
  }

  private Value carry(Entries before, Entries now) {
    ElementPairs keyPairs = pair(before.keys(), now.keys(), null);
    List<Value> keys = carry(before.keys(), now.keys(), keyPairs);
    // A loaded value that is now under another key has taken its unknown parts with it.
    Set<Value> moved = new HashSet<>();
    for (int i = 0; i < keys.size(); i++) {
      Value value = now.values().get(i).stored();
      int partner = keyPairs.partnerOf(i);
      if (partner < 0
          || !before.values().get(partner).known().equals(now.values().get(i).known())) {
        moved.add(value);
      }
    }
    Map<String, Value> members = new LinkedHashMap<>();
    List<Value> pairs = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      int partner = keyPairs.partnerOf(i);
      StoredPart old = partner < 0 ? null : before.values().get(partner);
      StoredPart part = now.values().get(i);
      boolean hasLeft =
          old != null && moved.contains(old.stored()) && !old.known().equals(part.known());
      Value value = carry(ElementConverter.step(keys.get(i), i), hasLeft ? null : old, part);
      if (now.isStruct()) {
        members.put(((Value.Text) keys.get(i)).value(), value);
      } else {
        pairs.add(Value.array(keys.get(i), value));
      }
    }
    return now.isStruct()
        ? new Value.Struct(members)
        : new Value.Tagged(ValueShapes.MAP, new Value.Array(pairs));
  }

  private Value carry(String step, @Nullable StoredPart before, StoredPart now) {
    try {
      return before == null ? now.stored() : carry(before, now);
    } catch (RuntimeException e) {
      throw ValueMismatchException.within(step, e);
    }
  }

  private int @Nullable [] originsOf(StoredPart now, Elements elements, int storedSize) {
    int size = elements.elements().size();
    if (elements.layout() == Layout.ARRAY) {
      return size == storedSize ? IntStream.range(0, size).toArray() : null;
    }
    int[] origins = commit == null ? null : commit.originsOf(now.stored(), storedSize);
    return origins != null && origins.length == size ? origins : null;
  }

  private ElementPairs pair(
      List<StoredPart> before, List<StoredPart> now, int @Nullable [] origins) {
    ElementPairs pairs = new ElementPairs(before, now, origins);
    if (commit != null && pairs.isInDoubt()) {
      throw new ValueMismatchException(
          "its stored elements have components or constants that this version of the program"
              + " lacks, and it is not certain which new element should keep them; replace an"
              + " element with List.set, or commit a removal before an addition, or update the"
              + " program; name a component that is to go in @DroppedComponents");
    }
    return pairs;
  }
}
