package dev.holdfast.internal.client.offline;

import dev.holdfast.FetchPlan;
import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.Policy;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.workspace.StoredForms;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.CheckedRead;
import dev.holdfast.internal.offline.local.ObjectEdit;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.offline.local.StructureEdit;
import dev.holdfast.internal.offline.local.StructureMerger;
import dev.holdfast.internal.offline.merge.ValueMerge;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Merges persistent maps, sets and lists. Two B-trees cannot be merged node by node, and only the
 * program's classes know their order. So a commit notes which entries it changed, and on a conflict
 * the real collection code makes those changes again. Thread-safe.
 */
public record CollectionStructures(Mapping mapping, IdNumbering numbering)
    implements StructureMerger {
  @Override
  public boolean isPart(String type) {
    return type.equals(StoredNode.TYPE);
  }

  @Override
  public List<StructureEdit> describe(
      Collection<ObjectEdit> edits, IdSet created, ObjectView before, ObjectView after) {
    Map<Long, IdSet> partsByOwner = new TreeMap<>();
    edits.stream()
        .filter(edit -> isPart(edit.type()))
        .forEach(
            edit ->
                partsByOwner
                    .computeIfAbsent(StoredNode.ownerIn(edit.before()), owner -> new IdSet())
                    .add(edit.id()));
    partsByOwner.remove(-1L);
    if (!partsByOwner.isEmpty()) {
      created.forEach(
          id -> {
            StoredObject object = Objects.requireNonNull(after.find(id));
            IdSet parts =
                isPart(object.type())
                    ? partsByOwner.get(StoredNode.ownerIn(object.fields()))
                    : null;
            if (parts != null) {
              parts.add(id);
            }
          });
    }
    return partsByOwner.entrySet().stream()
        .map(
            it -> describe(it.getKey(), it.getValue(), it.getValue().minus(created), before, after))
        .toList();
  }

  private static void guard(
      Outline outline, IdSet parts, ObjectView view, List<CheckedRead> guards) {
    guards.clear();
    outline
        .opened()
        .minus(parts)
        .forEach(id -> guards.add(CheckedRead.of(Objects.requireNonNull(view.find(id)))));
  }

  @Override
  public List<StructureEdit> resortings(IdSet created, ObjectView view) {
    IdSet owners = new IdSet();
    created.forEach(
        id -> {
          StoredObject object = view.find(id);
          if (object != null && !sortedByIds(object).minus(created).isEmpty()) {
            owners.add(Math.max(StoredNode.ownerIn(object.fields()), 0));
          }
        });
    return Arrays.stream(owners.intersection(created).toArray())
        .filter(owner -> view.typeOf(owner).equals("holdfast.Set"))
        .mapToObj(
            owner -> new StructureEdit(owner, new IdSet(), List.of(), CollectionIntent.RESORT))
        .toList();
  }

  private static StructureEdit describe(
      long owner, IdSet parts, IdSet edited, ObjectView before, ObjectView after) {
    List<CheckedRead> guards = new ArrayList<>();
    try {
      long root = rootOf(owner, before);
      Outline base =
          new Outline(
              before,
              root,
              (id, height) ->
                  parts.contains(id) ? Outline.Treatment.OPEN : Outline.Treatment.TOKEN);
      if (!edited.minus(base.opened()).isEmpty()) {
        // A new value for an entry writes its leaf alone, and not the way there.
        base =
            new Outline(
                before,
                root,
                (id, height) ->
                    parts.contains(id) ? Outline.Treatment.OPEN : Outline.Treatment.SEARCH);
      }
      guard(base, parts, before, guards);
      IdSet tokens = Outline.tokensIn(base.items());
      Outline mine = new Outline(after, root, opening(tokens));
      // What it unlinked without a write, as clear() does, has to be spelt out.
      Outline whole = new Outline(before, root, opening(Outline.tokensIn(mine.items())));
      guard(whole, parts, before, guards);
      return new StructureEdit(
          owner,
          parts,
          guards,
          new CollectionIntent(whole.items(), mine.items(), whole.opened()).stored());
    } catch (Unrepeatable e) {
      return new StructureEdit(
          owner, parts, guards, CollectionIntent.unrepeatable(String.valueOf(e.getMessage())));
    }
  }

  @Override
  public List<ChangeSet> replay(StructureEdit compound, ObjectView theirs, ValueMerge merge) {

    ScratchService scratch = new ScratchService(theirs);
    Options options =
        Options.defaults()
            .withPolicy(Policy.none())
            .withFetchPlan(FetchPlan.one())
            .withAttempts(1)
            .withPatience(Duration.ZERO);
    try (Holdfast store =
        new WorkspaceStore(
            new Session(scratch, options, Limits.REPLICA_LEASE, numbering), mapping, () -> 0)) {
      store.write(
          workspace -> {
            StoredForms forms = new StoredForms(workspace);
            if (compound.intent().equals(CollectionIntent.RESORT)) {
              CollectionReplay.resort(forms, compound.owner());
              return;
            }
            CollectionIntent intent = CollectionIntent.of(compound.intent());
            new CollectionReplay(forms, intent, merge)
                .on(
                    compound.owner(),
                    () -> outlineFor(intent, rootOf(compound.owner(), theirs), theirs));
          });
    } catch (HoldfastException e) {
      scratch.rethrowFailure();
      throw new Unrepeatable(String.valueOf(e.getMessage()), e);
    }
    return scratch.changes();
  }

  @Override
  public boolean fits(StoredObject part, ObjectView view) {
    StoredNode node = new StoredNode(part);
    List<Long> children = node.children();
    return IntStream.range(0, children.size())
        .allMatch(
            slot -> {
              StoredObject child = view.find(children.get(slot));
              return child != null
                  && new StoredNode(child).size() == node.sizeOfChild(slot)
                  && new StoredNode(child).height() == node.height() - 1;
            });
  }

  @Override
  public IdSet sortedByIds(StoredObject part) {
    IdSet ids = new IdSet();
    if (isPart(part.type()) && new StoredNode(part).values().isEmpty()) {
      Values.referencedIds(new Value.Array(new StoredNode(part).keys())).forEach(ids::add);
    }
    return ids;
  }

  /** Merging nodes may have carried the commit's entries into a subtree that it passed over. */
  private static Outline outlineFor(CollectionIntent intent, long root, ObjectView theirs) {
    IdSet tokens = Outline.tokensIn(intent.base());
    Outline brief = new Outline(theirs, root, opening(tokens));
    return intent.opened().minus(brief.opened()).isEmpty()
            && intent.findsItsRemovalsIn(brief.items())
        ? brief
        : new Outline(
            theirs,
            root,
            (id, height) ->
                tokens.contains(id) ? Outline.Treatment.MARK_AND_OPEN : Outline.Treatment.OPEN);
  }

  private static Outline.Plan opening(IdSet except) {
    return (id, height) -> except.contains(id) ? Outline.Treatment.TOKEN : Outline.Treatment.OPEN;
  }

  private static long rootOf(long owner, ObjectView view) {
    StoredObject collection = view.find(owner);
    return collection != null && collection.fields().get("root") instanceof Value.Ref root
        ? root.id()
        : -1;
  }
}
