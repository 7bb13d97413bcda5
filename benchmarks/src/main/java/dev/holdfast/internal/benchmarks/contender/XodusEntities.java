package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Assembly;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Walk;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.IntConsumer;
import jetbrains.exodus.entitystore.Entity;
import jetbrains.exodus.entitystore.PersistentEntityStore;
import jetbrains.exodus.entitystore.PersistentEntityStores;
import jetbrains.exodus.entitystore.StoreTransaction;
import jetbrains.exodus.env.Environment;
import org.jspecify.annotations.Nullable;

/** The Xodus entity store. The text is a blob string, since a property would be indexed. */
final class XodusEntities implements OpenStore {
  private final Environment environment;
  private final PersistentEntityStore store;

  XodusEntities(Path directory) {
    environment = BareXodus.durableEnvironment(directory);
    store = PersistentEntityStores.newInstance(environment);
  }

  @Override
  public void insert(Blueprint blueprint) {
    Assembly<Entity> assembly = new Assembly<>(blueprint, new Nodes());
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
        transaction -> Walk.over(blueprint, heads(transaction), XodusEntities::read));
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

  private static void read(Entity node, Walk<Entity> walk) {
    String text = Objects.requireNonNull(node.getBlobString("text"));
    walk.visit(number(node), text, node.getLink("left"), node.getLink("right"));
  }

  private static long number(Entity node) {
    return (Long) Objects.requireNonNull(node.getProperty("number"));
  }

  private final class Nodes implements Assembly.Maker<Entity> {
    @Override
    public Entity make(long number, String text) {
      Entity node = Objects.requireNonNull(store.getCurrentTransaction()).newEntity("Node");
      node.setProperty("number", number);
      node.setBlobString("text", text);
      return node;
    }

    @Override
    public void link(Entity node, @Nullable Entity left, @Nullable Entity right) {
      if (left != null) {
        node.addLink("left", left);
      }
      if (right != null) {
        node.addLink("right", right);
      }
    }
  }
}
