package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Form;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The benchmark's objects as plain Java ones, which refer to each other directly. */
final class PlainForms {
  abstract static class Item {
    abstract void link(List<@Nullable Item> targets);

    abstract void showTo(GraphWalk<Item> walk);
  }

  static final class TextItem extends Item {
    long number;
    private final String text;
    private @Nullable Item left;
    private @Nullable Item right;

    TextItem(int index) {
      number = Blueprint.number(index);
      text = Blueprint.text(index);
    }

    @Override
    void link(List<@Nullable Item> targets) {
      left = targets.get(0);
      right = targets.get(1);
    }

    @Override
    void showTo(GraphWalk<Item> walk) {
      walk.visit(number, text);
      walk.follow(left);
      walk.follow(right);
    }
  }

  private static final class BytesItem extends Item {
    private final byte[] bytes;
    private @Nullable Item next;

    BytesItem(int index) {
      bytes = Blueprint.bytes(index);
    }

    @Override
    void link(List<@Nullable Item> targets) {
      next = targets.get(0);
    }

    @Override
    void showTo(GraphWalk<Item> walk) {
      walk.visit(bytes);
      walk.follow(next);
    }
  }

  private static final class ListItem extends Item {
    private final long number;
    private final List<@Nullable Item> listed = new ArrayList<>();

    ListItem(int index) {
      number = Blueprint.number(index);
    }

    @Override
    void link(List<@Nullable Item> targets) {
      listed.addAll(targets);
    }

    @Override
    void showTo(GraphWalk<Item> walk) {
      walk.visit(number);
      for (Item target : listed) {
        walk.follow(target);
      }
    }
  }

  private PlainForms() {}

  static Form<Item> of(Shape shape) {
    return new Form<>() {
      @Override
      public Item make(int index) {
        return switch (shape.content()) {
          case TEXT -> new TextItem(index);
          case BYTES -> new BytesItem(index);
          case LIST -> new ListItem(index);
        };
      }

      @Override
      public void link(Item item, List<@Nullable Item> targets) {
        item.link(targets);
      }

      @Override
      public void read(Item item, GraphWalk<Item> walk) {
        item.showTo(walk);
      }
    };
  }
}
