package ${package};

import dev.holdfast.Persistent;
import dev.holdfast.PersistentMap;
import dev.holdfast.Workspace;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The root of the model. What it reaches is stored, and the rest is collected. */
@Persistent
public class Inventory {
  private static final String ROOT = "inventory";

  private final Map<String, Part> parts = new PersistentMap<>();

  /** Returns the stored inventory, or an empty one that is not stored. */
  public static Inventory of(Workspace workspace) {
    Inventory stored = workspace.root(ROOT, Inventory.class);
    return stored == null ? new Inventory() : stored;
  }

  /** Returns the stored inventory, which the first call creates. */
  public static Inventory toChange(Workspace workspace) {
    if (workspace.root(ROOT, Inventory.class) == null) {
      workspace.setRoot(ROOT, new Inventory());
    }
    return of(workspace);
  }

  /** Adds to the stock of a part, which may be new. */
  public Part add(String name, int quantity) {
    Part part = parts.computeIfAbsent(name, key -> new Part(key, 0));
    part.quantity += quantity;
    return part;
  }

  public Optional<Part> find(String name) {
    return Optional.ofNullable(parts.get(name));
  }

  public List<Part> parts() {
    return List.copyOf(parts.values());
  }
}
