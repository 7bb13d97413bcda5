package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Asks a service about the indexed set, and compares the answers with a plain model. */
record AssetQueries(ObjectService service, @Nullable String transaction, long set) {
  static final String SET = "assets";
  static final String SERIAL = "serial";
  static final String SITE = "site";

  static String serialIn(Map<String, Value> fields) {
    return textIn(fields, SERIAL);
  }

  /** Returns the members according to the feed. */
  Set<Long> members() {
    Set<Long> ids = new TreeSet<>();
    MembersRequest request = MembersRequest.of(List.of(set), 0).withTransaction(transaction);
    String after = null;
    do {
      Members page = service.members(request.withAfter(after));
      page.ranges().forEach(range -> ids.addAll(range.members()));
      after = page.next();
    } while (after != null);
    return ids;
  }

  Search bySerial(String serial) {
    return Search.in(set, "serial = :s").withParams(Map.of("s", Value.of(serial)));
  }

  Matches run(Search search) {
    QueryRequest request =
        new QueryRequest(search, FetchRequest.of(List.of()).withTransaction(transaction), false);
    return service.query(request).matches();
  }

  /** Lists all members by site, in small pages. Many have the same site. */
  List<Long> bySite() {
    List<Long> ids = new ArrayList<>();
    String after = null;
    do {
      Matches page = run(Search.in(set, "order by site").withLimit(2).withAfter(after));
      ids.addAll(page.ids());
      after = page.next();
    } while (after != null);
    return ids;
  }

  /** Checks a listing by site and a lookup, given the members in the order of their server ids. */
  void check(List<StoredObject> members, String serial) {
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "the assets by site",
        bySite(),
        members.stream()
            .sorted(Comparator.comparing(it -> textIn(it.fields(), SITE)))
            .map(StoredObject::id)
            .toList());
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "the assets with " + serial,
        run(bySerial(serial)).ids(),
        members.stream()
            .filter(it -> serialIn(it.fields()).equals(serial))
            .map(StoredObject::id)
            .toList());
  }

  private static String textIn(Map<String, Value> fields, String name) {
    return fields.get(name) instanceof Value.Text text ? text.value() : "";
  }
}
