package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.actor.BackupClient;
import dev.holdfast.internal.simulator.engine.actor.CheckedQueries;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainQuery;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** Checks the indexed sets once all clients are gone, and the engine has done all its work. */
record QuietSetChecks(World world, TracedCalls calls) {
  void check() {
    Model model = world.model();
    CheckedQueries queries = new CheckedQueries(world, calls);
    for (long set : model.sets().toList()) {
      Violation.require(
          !queries.status(set).orElseThrow().indexes().values().stream()
              .map(SetStatus.Index::state)
              .toList()
              .contains(SetStatus.State.BUILDING),
          Violation.Kind.STUCK,
          () -> "an index of set " + set + " is never built");
      checkAnswers(world.engine(), set);
    }
    Violation.requireEqual(
        Violation.Kind.LEFT_GARBAGE,
        "the list of stored sets",
        SmallIdSet.of(world.service().store().sets().published().ids().toArray()),
        model.sets());
    checkRuns();
    if (!model.sets().isEmpty() && world.random().oneIn(4)) {
      checkBackup();
    }
  }

  private void checkAnswers(Engine engine, long set) {
    Model model = world.model();
    for (PlainQuery query : PlainQuery.values()) {
      Search search = query.anySearch(world.random(), Search.Scope.IN, set).withLimit(100);
      Violation.requireEqual(
          Violation.Kind.WRONG_ANSWER,
          "an answer",
          QueryCheck.of(search, model.seq(), engine.query(QueryRequest.of(search)).matches()),
          PlainQuery.answer(model, search, model.seq()));
    }
  }

  /** The storage must have the runs of the table, and nothing of any other run. */
  private void checkRuns() {
    Store store = world.service().store();
    SmallIdSet used = new SmallIdSet();
    ByteSource list = store.entries().find("keys");
    if (list != null) {
      list.nextUnsigned(); // the next number
      while (!list.atEnd()) {
        if (list.nextFlag()) {
          list.nextBytes(); // an inline run
        } else {
          used.add(list.nextUnsigned());
        }
      }
    }
    SmallIdSet stored = new SmallIdSet();
    store.entries().forEach("keys/run/", (key, content) -> stored.add(Entries.number(key)));
    store
        .entries()
        .forEach(
            "keys/page/",
            (key, content) -> stored.add(Entries.number(key.substring(0, key.lastIndexOf('/')))));
    Violation.requireEqual(Violation.Kind.LEFT_GARBAGE, "the list of stored runs", stored, used);
    world.countIf(used.size() > 1, Situation.SEVERAL_RUNS_STORED);
  }

  private void checkBackup() {
    world.trace().add("back up and restore");
    ByteArrayOutputStream file = new ByteArrayOutputStream();

    try {
      world.engine().backUp(file);

    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    try (Engine restored = BackupClient.restore(world, file.toByteArray())) {
      Model model = world.model();
      Violation.requireEqual(
          Violation.Kind.LOST_OBJECT,
          "the restored store",
          restored.verify(),
          new Verification(model.readable().size() - 1L, List.of()));
      for (long set : model.sets().toList()) {
        checkAnswers(restored, set);
        for (String name : model.indexes().readyIn(set)) {
          SetStatus.Index index = restored.indexes(set).indexes().get(name);
          Violation.require(
              index != null && index.state() == SetStatus.State.READY,
              Violation.Kind.WRONG_ANSWER,
              () -> "the restored index " + name + " is " + index);
        }
      }
      MembersRequest all = MembersRequest.of(model.sets().toList(), 0);
      Members page = restored.members(all);
      AnswerChecks.checkMembers(model, all, page, model.seq());
    }
    world.count(Situation.SETS_RESTORED);
  }
}
