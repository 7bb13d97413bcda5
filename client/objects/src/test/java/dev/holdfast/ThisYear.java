package dev.holdfast;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The newer of two builds of one model; see {@link LastYear}. */
final class ThisYear {
  private ThisYear() {}

  enum Grade {
    GOOD,
    POOR,
    CONDEMNED
  }

  enum Hazard {
    FIRE,
    OTHER,
    GAS,
    FLOOD
  }

  enum State {
    OPEN,
    CLOSED
  }

  record Check(String item, boolean ok, String photo) {}

  record Remark(@RenamedFrom("text") String wording, int page) {}

  record Risk(String place, Hazard hazard) {}

  record Round(String day, Check first) {}

  sealed interface Sample {}

  @StoredName("Oil")
  record Lubricant(@StoredName("litres") int volume) implements Sample {}

  record Coolant(int degrees) implements Sample {}

  sealed interface Attachment {}

  record Recording(String title, int seconds) implements Attachment {}

  @Persistent("yearly.Machine")
  static class NewMachine {
    String name = "";
  }

  @StoredName("yearly.Pump")
  static class NewPump extends NewMachine {}

  @StoredName("yearly.Turbine")
  static class NewTurbine extends NewMachine {}

  @Persistent
  abstract static class NewDocument {
    String title = "";
  }

  @StoredName("yearly.Licence")
  @RenamedFrom("yearly.Permit")
  static class NewLicence extends NewDocument {}

  @Persistent
  abstract static class NewTool {
    String name = "";
  }

  @StoredName("yearly.Drone")
  static class NewDrone extends NewTool {
    int rotors = 4;
  }

  @Persistent("yearly.Visit")
  static class NewVisit {
    @RenamedFrom("notes")
    String findings;

    @RenamedFrom("tags")
    List<String> labels = new ArrayList<>();

    @StoredName("inspector")
    String surveyor;

    State state;
    int hours;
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
    Set<Grade> gradesSeen = EnumSet.noneOf(Grade.class);
    List<Hazard> hazards = new ArrayList<>();
    Set<Hazard> hazardsSeen = new HashSet<>();
    List<Risk> risks = new ArrayList<>();
    Risk worst;
    List<Sample> samples = new ArrayList<>();
    List<Attachment> attachments = new ArrayList<>();
    List<NewMachine> machines = new ArrayList<>();
    Set<NewMachine> idle = new HashSet<>();
    Map<String, NewDocument> documents = new HashMap<>();
    List<NewTool> tools = new ArrayList<>();
  }

  static NewVisit visit(Workspace ws) {
    return ws.root("visit", NewVisit.class);
  }
}
