package dev.holdfast;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The older of two builds of one model; {@link ThisYear} is the newer. They share their stored
 * names, and a field only loads subtypes of its declared type, so neither sees the other's classes.
 */
final class LastYear {
  private LastYear() {}

  enum Grade {
    GOOD,
    @StoredName("POOR")
    BAD
  }

  enum Hazard {
    FIRE,
    @Fallback
    OTHER
  }

  record Check(String item, boolean ok) {}

  record Remark(String text, int page) {}

  record Risk(String place, Hazard hazard) {}

  record Round(String day, Check first) {}

  sealed interface Sample {}

  record Oil(int litres) implements Sample {}

  sealed interface Attachment {}

  record Sketch(String title) implements Attachment {}

  @Fallback
  record OtherAttachment(String title) implements Attachment {}

  @Persistent("yearly.Machine")
  static class OldMachine {
    String name = "";

    @Override
    public boolean equals(Object other) {
      return other instanceof OldMachine machine && name.equals(machine.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  @StoredName("yearly.Pump")
  static class OldPump extends OldMachine {}

  @Persistent
  abstract static class OldDocument {
    String title = "";
  }

  @StoredName("yearly.Permit")
  static class OldPermit extends OldDocument {}

  @Persistent
  abstract static class OldTool {
    String name = "";
  }

  @Fallback
  static class OldOtherTool extends OldTool {}

  @Persistent("yearly.Visit")
  static class OldVisit {
    String notes;
    List<String> tags = new ArrayList<>();
    String inspector;
    String state;
    String hours;
    Grade grade;
    Hazard hazard;
    Check main;
    Round round;
    Check[] fixed;
    List<Check> checks = new ArrayList<>();
    Set<Check> spare = new HashSet<>();
    Map<String, Check> byPlace = new HashMap<>();
    List<Remark> remarks = new ArrayList<>();
    List<Grade> grades = new ArrayList<>();
    Set<Grade> gradesSeen = new HashSet<>();
    List<Hazard> hazards = new ArrayList<>();
    Set<Hazard> hazardsSeen = new HashSet<>();
    List<Risk> risks = new ArrayList<>();
    Risk worst;
    List<Sample> samples = new ArrayList<>();
    List<Attachment> attachments = new ArrayList<>();
    List<OldMachine> machines = new ArrayList<>();
    Set<OldMachine> idle = new HashSet<>();
    Map<String, OldDocument> documents = new HashMap<>();
    List<OldTool> tools = new ArrayList<>();
  }

  static OldVisit visit(Workspace ws) {
    return ws.root("visit", OldVisit.class);
  }
}
