package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Form;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The benchmark's objects, as Holdfast stores them. */
final class HoldfastForms {
  static final Rooted<Node> TEXT = new Texts();

  private static final String ROOT = "heads";

  /** A form whose heads are in a stored list. */
  interface Rooted<N> extends Form<N> {
    List<N> heads(Workspace workspace);
  }

  private HoldfastForms() {}

  static Rooted<?> of(Shape shape) {
    return switch (shape.content()) {
      case TEXT -> TEXT;
      case BYTES -> new Bytes();
      case LIST -> new Lists();
    };
  }

  private static <T> T root(Workspace workspace, Class<T> type, Supplier<T> fresh) {
    T root = workspace.root(ROOT, type);
    if (root == null) {
      root = fresh.get();
      workspace.setRoot(ROOT, root);
    }
    return root;
  }

  @Persistent
  private static final class Heads {
    final List<Node> nodes = new ArrayList<>();
  }

  private static final class Texts implements Rooted<Node> {
    @Override
    public List<Node> heads(Workspace workspace) {
      return root(workspace, Heads.class, Heads::new).nodes;
    }

    @Override
    public Node make(int index) {
      return new Node(Blueprint.number(index), Blueprint.text(index));
    }

    @Override
    public void link(Node node, List<@Nullable Node> targets) {
      node.left = targets.get(0);
      node.right = targets.get(1);
    }

    @Override
    public void read(Node node, GraphWalk<Node> walk) {
      walk.visit(node.number, node.text);
      walk.follow(node.left);
      walk.follow(node.right);
    }
  }

  @Persistent
  private static final class BytesNode {
    final byte[] bytes;
    @Nullable BytesNode next;

    BytesNode(byte[] bytes) {
      this.bytes = bytes;
    }
  }

  @Persistent
  private static final class BytesHeads {
    final List<BytesNode> nodes = new ArrayList<>();
  }

  private static final class Bytes implements Rooted<BytesNode> {
    @Override
    public List<BytesNode> heads(Workspace workspace) {
      return root(workspace, BytesHeads.class, BytesHeads::new).nodes;
    }

    @Override
    public BytesNode make(int index) {
      return new BytesNode(Blueprint.bytes(index));
    }

    @Override
    public void link(BytesNode node, List<@Nullable BytesNode> targets) {
      node.next = targets.get(0);
    }

    @Override
    public void read(BytesNode node, GraphWalk<BytesNode> walk) {
      walk.visit(node.bytes);
      walk.follow(node.next);
    }
  }

  @Persistent
  private static final class ListNode {
    long number;
    final List<@Nullable ListNode> targets = new ArrayList<>();
  }

  @Persistent
  private static final class ListHeads {
    final List<ListNode> nodes = new ArrayList<>();
  }

  private static final class Lists implements Rooted<ListNode> {
    @Override
    public List<ListNode> heads(Workspace workspace) {
      return root(workspace, ListHeads.class, ListHeads::new).nodes;
    }

    @Override
    public ListNode make(int index) {
      ListNode node = new ListNode();
      node.number = Blueprint.number(index);
      return node;
    }

    @Override
    public void link(ListNode node, List<@Nullable ListNode> targets) {
      for (ListNode target : targets) {
        node.targets.add(target);
      }
    }

    @Override
    public void read(ListNode node, GraphWalk<ListNode> walk) {
      walk.visit(node.number);
      for (ListNode target : node.targets) {
        walk.follow(target);
      }
    }
  }
}
