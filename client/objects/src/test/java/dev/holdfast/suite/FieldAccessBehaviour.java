package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.FetchPlan;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Ordinary Java works on stored objects, starting from hollow ones. */
abstract class FieldAccessBehaviour extends Behaviour {
  interface Sounding {
    String sound();
  }

  @Persistent
  abstract static class Animal implements Sounding {
    private final String name;
    protected int meals;

    Animal(String name) {
      this.name = name;
    }

    boolean hasNameOf(Animal other) {
      return name.equals(other.name);
    }
  }

  static class Dog extends Animal {
    private final long tag;

    Dog(String name, long tag) {
      super(name);
      this.tag = tag;
    }

    @Override
    public String sound() {
      return "woof " + tag;
    }
  }

  static final class Puppy extends Dog {
    Puppy(String name) {
      super(name, 2);
    }
  }

  @Persistent
  static class Pen<T> {
    T resident;
    Animal first;
    Sounding loudest;
    final List<T> guests = new ArrayList<>();
    transient String note = "fresh";
    private double width;

    class Gate {
      void widen() {
        width += 1.5;
      }
    }
  }

  @Persistent
  static class Sheet implements Cloneable, Serializable {
    private static final long serialVersionUID = 1;
    String title;
    Sheet next;
    List<String> lines = new ArrayList<>();

    @Override
    public Sheet clone() {
      try {
        return (Sheet) super.clone();
      } catch (CloneNotSupportedException e) {
        throw new AssertionError(e);
      }
    }
  }

  @SuppressWarnings("unchecked")
  private static Pen<Animal> pen(Workspace ws) {
    return ws.root("pen", Pen.class);
  }

  @BeforeEach
  void stock() {
    Pen<Animal> pen = new Pen<>();
    pen.resident = new Dog("Rex", 1);
    pen.first = new Puppy("Rex");
    pen.loudest = new Dog("Max", 3);
    pen.guests.add(new Puppy("Bo"));
    Sheet sheet = new Sheet();
    sheet.title = "first";
    sheet.lines.add("line");
    sheet.next = new Sheet();
    sheet.next.next = sheet;
    writeElsewhere(
        ws -> {
          ws.setRoot("pen", pen);
          ws.setRoot("sheet", sheet);
        });
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()));
  }

  @Test
  void abstractInterfaceAndGenericFieldsGiveTheRealClasses() {
    store.write(
        ws -> {
          Pen<Animal> pen = pen(ws);
          assertThat(pen.resident).isExactlyInstanceOf(Dog.class);
          assertThat(pen.first).isExactlyInstanceOf(Puppy.class);
          assertThat(pen.loudest.sound()).isEqualTo("woof 3");
          assertThat(pen.guests.get(0).sound()).isEqualTo("woof 2");
        });
  }

  @Test
  void privateFinalFieldsOfAnotherInstanceAreFilled() {
    assertThat(store.<Boolean>read(ws -> pen(ws).resident.hasNameOf(pen(ws).first))).isTrue();
  }

  @Test
  void lambdasInnerAndAnonymousClassesReadAndWrite() {
    store.write(
        ws -> {
          pen(ws).new Gate().widen();
          pen(ws).guests.forEach(guest -> guest.meals += 2);
          new Object() {
            void feed(Animal animal) {
              animal.meals++;
            }
          }.feed(pen(ws).first);
        });
    assertThat(
            this.<String>readAfresh(
                ws ->
                    pen(ws).width + " " + pen(ws).guests.get(0).meals + " " + pen(ws).first.meals))
        .isEqualTo("1.5 2 1");
  }

  @Test
  void transientFieldsAreNeitherStoredNorGuarded() {
    assertThat(recordOf("pen").fields()).doesNotContainKey("note");
    Pen<Animal> pen = store.read(FieldAccessBehaviour::pen);
    assertThat(pen.note).isNull();
    pen.note = "kept";
    store.write(ws -> pen.width++);
    assertThat(pen.note).isEqualTo("kept");
    assertThat(recordOf("pen").fields()).doesNotContainKey("note");
  }

  @Test
  void aCloneOfAHollowObjectIsACompleteNewObject() {
    store.write(
        ws -> {
          Sheet copy = ws.root("sheet", Sheet.class).clone();
          assertThat(ws.idOf(copy)).isEmpty();
          copy.title += " copy";
          ws.setRoot("copy", copy);
        });
    assertThat(recordOf("sheet").fields()).containsEntry("title", Value.of("first"));
    assertThat(recordOf("copy").fields())
        .containsEntry("title", Value.of("first copy"))
        .containsEntry("lines", Value.array(Value.of("line")))
        .containsEntry("next", recordOf("sheet").fields().get("next"));
  }

  @Test
  void javaSerializationCopiesAHollowGraphIntoPlainObjects() throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (Workspace ws = store.workspace();
        ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(ws.root("sheet", Sheet.class));
    }
    store.close();
    Sheet copy =
        (Sheet) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    assertThat(copy.title).isEqualTo("first");
    assertThat(copy.next.next).isSameAs(copy);
    assertThat(copy.lines).isExactlyInstanceOf(ArrayList.class).containsExactly("line");
  }
}
