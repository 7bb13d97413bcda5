package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Puts the objects of some types into indexed sets as one import reads them. Types and paths both
 * have dots, so only the file's types tell where {@code TYPE.FIELD} divides. Not thread-safe.
 */
public final class ImportedIndexes {
  private static final int MOST_TYPES_NAMED = 20;
  private static final Pattern WISH = Pattern.compile("(?:([^=\"'(]+)=)?(.+\\..+)", Pattern.DOTALL);
  private static final Pattern EXPRESSION = Pattern.compile("[(\"]");
  private static final Pattern PLAIN_NAME =
      Pattern.compile("(?i)(?!(and|false|not|null|or|this|true|where)$)[a-z_][a-z0-9_]*");

  /** One {@code [ROOT=]TYPE.FIELD}, where the target is the part after the root. */
  private record Wish(@Nullable String root, String target) {}

  /** The set of one type. */
  private static final class NewSet {
    /** No label of the file is the same, whatever the file holds. */
    final String label = "set-" + UUID.randomUUID();

    final String type;
    final Map<String, IndexDefinition> indexes = new LinkedHashMap<>();
    final Set<String> unseenFields = new LinkedHashSet<>();
    final List<Value> newMembers = new ArrayList<>();
    long size;

    NewSet(String type) {
      this.type = type;
    }
  }

  private final List<Wish> waiting = new ArrayList<>();
  private final Map<String, NewSet> byRoot = new LinkedHashMap<>();
  private final Set<String> someTypes = new TreeSet<>();

  private ImportedIndexes() {}

  public static ImportedIndexes none() {
    return new ImportedIndexes();
  }

  /**
   * Takes texts of the form {@code [ROOT=]TYPE.FIELD}. The root is named after the type by default.
   */
  public static ImportedIndexes of(List<String> texts) {
    if (texts.size() > Limits.SET_INDEXES) {
      throw StoreException.tooLarge("an import makes at most " + Limits.SET_INDEXES + " indexes");
    }
    ImportedIndexes indexes = new ImportedIndexes();
    for (String text : texts) {
      Matcher parts = WISH.matcher(text);
      if (text.length() > Limits.NAME_LENGTH || !parts.matches()) {
        throw refusal(text, "expected TYPE.FIELD, such as Asset.serial, or ROOT=TYPE.FIELD");
      }
      indexes.waiting.add(new Wish(parts.group(1), parts.group(2)));
    }
    return indexes;
  }

  /** Notes an object of the file, and returns the sets that must be created for it. */
  List<NewObject> offer(NewObject object) {
    List<NewObject> created = waiting.isEmpty() ? List.of() : createSetsFor(object);
    for (NewSet set : byRoot.values()) {
      if (set.type.equals(object.type())) {
        set.newMembers.add(Value.newRef(object.label()));
        set.size++;
        set.unseenFields.removeIf(object.fields()::containsKey);
      }
    }
    return created;
  }

  List<MemberChange> takeNewMembers() {
    List<MemberChange> changes = new ArrayList<>();
    for (NewSet set : byRoot.values()) {
      if (!set.newMembers.isEmpty()) {
        changes.add(
            new MemberChange(Value.newRef(set.label), List.copyOf(set.newMembers), List.of()));
        set.newMembers.clear();
      }
    }
    return changes;
  }

  /** The number of members of each set, by root. */
  Map<String, Long> sizes() {
    Map<String, Long> sizes = new LinkedHashMap<>();
    byRoot.forEach((root, set) -> sizes.put(root, set.size));
    return sizes;
  }

  /** Returns the file's roots with those of the sets, or refuses what looks like a mistake. */
  Map<String, Value> addedTo(Map<String, Value> ownRoots, ObjectService service) {
    if (!waiting.isEmpty()) {
      throw refusal(
          waiting.get(0).target(),
          "no object of the file has that type; the types include "
              + someTypes.stream().map(StoreException::quote).collect(Collectors.joining(", ")));
    }
    Map<String, Value> roots = new LinkedHashMap<>(ownRoots);
    byRoot.forEach(
        (root, set) -> {
          if (!set.unseenFields.isEmpty()) {
            throw refusal(
                set.type + "." + set.unseenFields.iterator().next(),
                "no object of that type has the field");
          }
          if (roots.put(root, Value.newRef(set.label)) != null || isInUse(root, service)) {
            throw StoreException.invalid(
                "the root %s is in use, so it cannot take the indexed set; name another, as in ROOT=TYPE.FIELD"
                    .formatted(StoreException.quote(root)));
          }
        });
    return roots;
  }

  /** The file does not name the root, so its author may not know what it would replace. */
  private static boolean isInUse(String root, ObjectService service) {
    return service
        .fetch(FetchRequest.of(StoredObject.ROOTS_ID))
        .objects()
        .get(0)
        .fields()
        .containsKey(root);
  }

  private List<NewObject> createSetsFor(NewObject first) {
    String type = first.type();
    if (someTypes.size() < MOST_TYPES_NAMED) {
      someTypes.add(type);
    }
    Set<NewSet> created = new LinkedHashSet<>();
    for (Iterator<Wish> wishes = waiting.iterator(); wishes.hasNext(); ) {
      Wish wish = wishes.next();
      if (wish.target().startsWith(type) && wish.target().startsWith(".", type.length())) {
        wishes.remove();
        NewSet set =
            byRoot.computeIfAbsent(
                Objects.requireNonNullElse(wish.root(), type), root -> new NewSet(type));
        if (!set.type.equals(type)) {
          throw refusal(
              wish.target(), "its root has the set of another type; give each type its own");
        }
        addIndex(set, wish.target().substring(type.length() + 1), first);
        created.add(set);
      }
    }
    return created.stream()
        .map(
            set ->
                new NewObject(
                    set.label,
                    IndexDefinition.SET_TYPE,
                    Map.of(IndexDefinition.FIELD, IndexDefinition.toValue(set.indexes))))
        .toList();
  }

  /** Names such as {@code e-mail} are quoted here, so that nobody has to quote them in a shell. */
  private static void addIndex(NewSet set, String field, NewObject first) {
    boolean isName = first.fields().containsKey(field);
    String expression = field;
    if (isName || !EXPRESSION.matcher(field).find()) {
      List<String> path = isName ? List.of(field) : List.of(field.split("\\.", -1));
      set.unseenFields.add(path.get(0));
      expression =
          path.stream().map(ImportedIndexes::quotedIfNeeded).collect(Collectors.joining("."));
    }
    set.indexes.put(field, new IndexDefinition(List.of(expression), false, false));
  }

  private static String quotedIfNeeded(String name) {
    return PLAIN_NAME.matcher(name).matches() ? name : '"' + name.replace("\"", "\"\"") + '"';
  }

  private static StoreException refusal(String text, String problem) {
    return StoreException.invalid("cannot index " + StoreException.quote(text) + ": " + problem);
  }
}
