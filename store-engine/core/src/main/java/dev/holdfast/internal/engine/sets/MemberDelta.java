package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.query.Members;
import java.util.Arrays;

/** The objects that come to be members of one set, and those that cease to. Not thread-safe. */
public final class MemberDelta {

  private final IdSet added = new IdSet();
  private final IdSet removed = new IdSet();
  private final IdSet listedBlocks = new IdSet();

  public void add(long id) {
    added.add(id);
    removed.remove(id);
  }

  public void remove(long id) {
    removed.add(id);
    added.remove(id);
  }

  /**
   * Makes the members in a range those of another service's feed. The range counts as changed even
   * if it ends up the same, since a client may have seen it in between.
   */
  public void follow(Members.Range range, SetTable before) {
    before.forEachBlock(
        range.set(),
        range.from(),
        block -> {
          Arrays.stream(block.ids())
              .filter(id -> id >= range.from() && id < range.to())
              .forEach(this::remove);
          return block.endId() < range.to();
        });
    range.members().forEach(this::add);
    listedBlocks.addRange(range.from() / MemberBlock.IDS, (range.to() - 1) / MemberBlock.IDS + 1);
  }

  /** Not a copy. */
  public IdSet added() {
    return added;
  }

  /** Not a copy. */
  public IdSet removed() {
    return removed;
  }

  public boolean isEmpty() {
    return added.isEmpty() && removed.isEmpty() && listedBlocks.isEmpty();
  }

  /** Returns what truly changes: it adds no member, and removes only members. */
  public MemberDelta exactFor(long set, SetTable table) {
    MemberDelta exact = new MemberDelta();
    exact.added.addAll(added.minus(table.membersAmong(set, added)));
    exact.removed.addAll(table.membersAmong(set, removed));
    exact.listedBlocks.addAll(listedBlocks);
    return exact;
  }

  public IdSet blocks() {
    IdSet blocks = listedBlocks.copy();
    added.forEachBlock(MemberBlock.IDS, blocks::add);
    removed.forEachBlock(MemberBlock.IDS, blocks::add);
    return blocks;
  }
}
