package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Assembly;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Form;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import jetbrains.exodus.entitystore.Entity;
import jetbrains.exodus.entitystore.PersistentEntityStore;
import jetbrains.exodus.entitystore.PersistentEntityStores;
import jetbrains.exodus.entitystore.StoreTransaction;
import jetbrains.exodus.env.Environment;
import org.jspecify.annotations.Nullable;

/** The Xodus entity store. Text and bytes are blobs, since a property would be indexed. */
final class XodusEntities implements ContenderStore {
  private final Environment environment;
  private final PersistentEntityStore store;

  XodusEntities(Path directory) {
    environment = BareXodus.durableEnvironment(directory);
    store = PersistentEntityStores.newInstance(environment);
  }

  @Override
  public void insert(Blueprint blueprint) {
    Assembly<Entity> assembly = new Assembly<>(blueprint, new Nodes(blueprint));
    Entity root = store.computeInExclusiveTransaction(transaction -> transaction.newEntity("Root"));
    for (Blueprint.Batch batch : blueprint.batches()) {
      store.executeInExclusiveTransaction(
          transaction -> {
            root.deleteLinks("heads");
            assembly.add(batch).forEach(head -> root.addLink("heads", head));
          });
    }
  }

  @Override
  public long traverse(Blueprint blueprint) {
    return store.computeInReadonlyTransaction(
        transaction -> GraphWalk.over(blueprint, heads(transaction), new Nodes(blueprint)));
  }

  @Override
  public IntConsumer updater(Blueprint blueprint) {
    List<Entity> heads = store.computeInReadonlyTransaction(XodusEntities::heads);
    return graph ->
        store.executeInExclusiveTransaction(
            transaction -> heads.get(graph).setProperty("number", number(heads.get(graph)) + 1));
  }

  @Override
  public void close() {
    store.close();
    if (environment.isOpen()) {
      environment.close();
    }
  }

  private static List<Entity> heads(StoreTransaction transaction) {
    List<Entity> heads = new ArrayList<>();
    Entity root = Objects.requireNonNull(transaction.getAll("Root").getFirst());
    root.getLinks("heads").forEach(heads::add);
    heads.sort(Comparator.comparing(Entity::getId));
    return heads;
  }

  private static long number(Entity node) {
    return (Long) Objects.requireNonNull(node.getProperty("number"));
  }

  /** Links have no order and no repeats, so each position of a list is a link with its own name. */
  private final class Nodes implements Form<Entity> {
    private final Shape.Content content;
    private final List<String> links;

    Nodes(Blueprint blueprint) {
      content = blueprint.shape().content();
      links = IntStream.range(0, blueprint.references()).mapToObj(i -> "link" + i).toList();
    }

    @Override
    public Entity make(int index) {
      Entity node = Objects.requireNonNull(store.getCurrentTransaction()).newEntity("Node");
      if (content == Shape.Content.BYTES) {
        node.setBlob("bytes", new ByteArrayInputStream(Blueprint.bytes(index)));
        return node;
      }
      node.setProperty("number", Blueprint.number(index));
      if (content == Shape.Content.TEXT) {
        node.setBlobString("text", Blueprint.text(index));
      }
      return node;
    }

    @Override
    public void link(Entity node, List<@Nullable Entity> targets) {
      for (int i = 0; i < links.size(); i++) {
        Entity target = targets.get(i);
        if (target != null) {
          node.addLink(links.get(i), target);
        }
      }
    }

    @Override
    public void read(Entity node, GraphWalk<Entity> walk) {
      switch (content) {
        case TEXT -> walk.visit(number(node), Objects.requireNonNull(node.getBlobString("text")));
        case BYTES -> walk.visit(bytes(node));
        case LIST -> walk.visit(number(node));
      }
      for (String link : links) {
        walk.follow(node.getLink(link));
      }
    }

    private byte[] bytes(Entity node) {
      try {
        return Objects.requireNonNull(node.getBlob("bytes")).readNBytes(Blueprint.BYTES_LENGTH);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
