package dev.holdfast.suite;

import dev.holdfast.Counter;
import dev.holdfast.Indexed;
import dev.holdfast.IndexedSet;
import dev.holdfast.Persistent;
import dev.holdfast.SetQuery;
import dev.holdfast.StoredName;
import dev.holdfast.Workspace;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** A member of indexed sets, with a field of each kind that a query treats in its own way. */
@Persistent
@Indexed({"plant", "due"})
public class Machine {
  public static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

  public enum Wear {
    FRESH,
    @StoredName("worn-out")
    WORN
  }

  public record Spot(@Indexed String hall, int bay) {}

  @Persistent
  public static class Plant {
    public String name;
    public Plant parent;

    public Plant(String name) {
      this.name = name;
    }
  }

  @Persistent
  public static class Crane extends Machine {
    @Indexed public int reach;

    public Crane(String serial, int reach) {
      super(serial);
      this.reach = reach;
    }
  }

  @Indexed(unique = true)
  public String serial;

  @Indexed public Instant due;

  @Indexed(words = true)
  public String notes;

  @Indexed public List<String> tags = new ArrayList<>();
  public int rank;
  public int[] readings = {0};
  public Wear wear = Wear.FRESH;
  public Spot spot;
  public Plant plant;
  public Counter starts;
  public Set<Object> links;

  public Machine(String serial) {
    this.serial = serial;
  }

  /** Returns a machine that is due after as many half seconds, whose texts do not sort by time. */
  public static Machine numbered(int number) {
    Machine machine = new Machine("M" + number);
    machine.rank = number;
    machine.due = START.plusMillis(500L * number);
    return machine;
  }

  public static IndexedSet<Machine> setOf(int count) {
    IndexedSet<Machine> machines = new IndexedSet<>(Machine.class);
    IntStream.range(0, count).mapToObj(Machine::numbered).forEach(machines::add);
    return machines;
  }

  @SuppressWarnings("unchecked") // the tests put nothing else there
  public static IndexedSet<Machine> in(Workspace ws) {
    return ws.root("machines", IndexedSet.class);
  }

  public static Machine find(Workspace ws, String serial) {
    return in(ws).where("serial = ?1", serial).first().orElse(null);
  }

  public static List<String> serials(SetQuery<Machine> query) {
    return query.stream().map(machine -> machine.serial).toList();
  }
}
