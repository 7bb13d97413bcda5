package dev.holdfast.internal.client.history;

import dev.holdfast.CommitFeed;
import dev.holdfast.CommitLog;
import dev.holdfast.HoldfastException;
import dev.holdfast.PastCommit;
import dev.holdfast.internal.client.session.CommitMark;
import dev.holdfast.internal.client.session.HistoryCalls;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.stream.Stream;

/** The log of the service that keeps a store's history. Thread-safe. */
public record ServiceLog(HistoryCalls calls) implements CommitLog {
  @Override
  public Iterator<PastCommit> iterator() {
    return stream().iterator();
  }

  @Override
  public Stream<PastCommit> stream() {
    return Paging.<List<PastCommit>, PastCommit>stream(
        () -> list(CommitRange.latest(History.DEFAULT_PAGE)),
        page ->
            page.isEmpty()
                ? null
                : list(CommitRange.before(page.get(page.size() - 1).seq(), Paging.PAGE)),
        Function.identity());
  }

  @Override
  public PastCommit get(long seq) {
    if (seq < 1) {
      throw new HoldfastException("there is no commit " + seq + "; the first is 1");
    }
    return list(CommitRange.after(seq - 1, 1)).stream()
        .findFirst()
        .orElseThrow(() -> new HoldfastException("there is no commit " + seq + " yet"));
  }

  @Override
  public long latest() {
    return calls.ask(ObjectService::info).seq();
  }

  @Override
  public long oldest() {
    return calls.ask(it -> it.history().window()).oldest();
  }

  @Override
  public CommitFeed after(long seq) {
    return ServiceFeed.after(calls, seq);
  }

  @Override
  public CommitFeed resume(String position) {
    return new ServiceFeed(calls, CommitMark.parse(position));
  }

  @Override
  public void tag(String name) {
    calls.change(history -> history.tag(name, OptionalLong.empty()));
  }

  @Override
  public void tag(String name, long seq) {
    calls.change(history -> history.tag(name, OptionalLong.of(seq)));
  }

  @Override
  public void untag(String name) {
    calls.change(
        history -> {
          history.untag(name);
          return true;
        });
  }

  @Override
  public Map<String, Long> tags() {
    return calls.ask(it -> it.history().window()).tags();
  }

  @Override
  public boolean erase(long id) {
    return calls.erase(id);
  }

  private List<PastCommit> list(CommitRange range) {
    return calls.ask(it -> it.history().commits(range)).stream()
        .<PastCommit>map(logged -> new ListedCommit(calls, logged))
        .toList();
  }
}
