package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;

/** An indexed set with a unique key, and a model of its members. Not thread-safe. */
final class Inventory {
  private static final int IMPORTED = 300;

  private final SortedSet<String> serials = new TreeSet<>();

  /** Returns a graph file in which only the set keeps its members alive. */
  String graphFile() {
    StringBuilder file =
        new StringBuilder(
            """
            {'roots': {'assets': {'$ref': 'set'}}}
            {'id': 'set', 'type': 'holdfast.IndexedSet', 'fields': {'indexes': {'bySerial': {'fields': ['serial'], 'unique': true}}}}
            """);
    for (int i = 0; i < IMPORTED; i++) {
      serials.add("A-" + i);
      file.append(
          "{'set': 'set', 'members': [%d]}\n{'id': %<d, 'type': 'Asset', 'fields': {'serial': 'A-%<d'}}\n"
              .formatted(i));
    }
    return file.toString();
  }

  /** Checks the members and the index against the model. */
  void audit(ObjectService service) {
    long set = setIn(service);
    QueryResult all =
        service.query(
            QueryRequest.of(Search.in(set, "serial >= '' order by serial").withLimit(1_000)));
    assertThat(all.graph().objects())
        .map(object -> ((Value.Text) object.fields().get("serial")).value())
        .containsExactlyElementsOf(serials);
    assertThat(service.indexes(set).members()).isEqualTo(serials.size());

    assertThat(service.members(MembersRequest.of(List.of(set), 0)).ranges())
        .flatMap(Members.Range::members)
        .containsExactlyInAnyOrderElementsOf(all.matches().ids());

    // A request of this size takes the route, and the others take the shortcut.
    String padded = " ".repeat(20_000) + "serial = 'A-7'";
    QueryResult one = service.query(QueryRequest.of(Search.in(set, padded)));
    assertThat(one.plan().index()).isEqualTo("bySerial");
    assertThatThrownBy(() -> service.commit(adding(set, "A-7")))
        .isInstanceOfSatisfying(
            DuplicateKeyException.class,
            refusal -> assertThat(refusal.holder()).hasValue(one.matches().ids().get(0)));
  }

  /** Adds a member, and then audits. */
  void add(ObjectService service, String serial) {
    service.commit(adding(setIn(service), serial));
    serials.add(serial);
    audit(service);
  }

  private static ChangeSet adding(long set, String serial) {
    return ChangeSet.builder()
        .create("it", "Asset", Map.of("serial", Value.of(serial)))
        .members(MemberChange.adding(Value.ref(set), Value.newRef("it")))
        .build();
  }

  private static long setIn(ObjectService service) {
    return ((Value.Ref) service.fetch(FetchRequest.of(0)).objects().get(0).fields().get("assets"))
        .id();
  }
}
