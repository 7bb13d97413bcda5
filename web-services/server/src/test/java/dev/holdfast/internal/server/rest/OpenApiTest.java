package dev.holdfast.internal.server.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.access.Open;
import dev.holdfast.internal.server.http.StrictQueries;
import dev.holdfast.internal.store.error.ErrorCode;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.QueryParam;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class OpenApiTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** What a client must know to call a route. Parameters read like {@code query:depth}. */
  private record Route(String method, String path, Set<String> parameters, String role) {}

  private JsonNode description;

  @BeforeEach
  void load() throws IOException {
    description = JSON.readTree(ServerResource.class.getResourceAsStream("openapi.json"));
  }

  @Test
  void describesExactlyTheRoutesThatExist() {
    assertThat(described()).isNotEmpty().containsExactlyInAnyOrderElementsOf(implemented());
  }

  @Test
  void everyReferenceResolvesAndEveryComponentIsUsed() {
    Set<String> defined = new TreeSet<>();
    for (String kind : List.of("parameters", "responses", "schemas")) {
      description
          .at("/components/" + kind)
          .fieldNames()
          .forEachRemaining(name -> defined.add("#/components/" + kind + "/" + name));
    }

    assertThat(
            description.findValuesAsText("$ref").stream()
                .filter(target -> target.startsWith("#"))
                .distinct())
        .containsExactlyInAnyOrderElementsOf(defined);
  }

  @Test
  void whatOnlyAnAdminMayChangeIsAudited() {
    assertThat(
            new RestApplication()
                .getClasses().stream()
                    .flatMap(resource -> Stream.of(resource.getMethods()))
                    .filter(
                        method ->
                            method.isAnnotationPresent(Needs.class)
                                && !method.isAnnotationPresent(GET.class))
                    .map(method -> method.getAnnotation(Needs.class))
                    .filter(needs -> needs.value() == Role.ADMIN))
        .isNotEmpty()
        .noneMatch(needs -> needs.audit().isEmpty());
  }

  @Test
  void listsEveryErrorCode() {
    assertThat(
            description
                .at("/components/schemas/Problem/properties/code/enum")
                .valueStream()
                .map(JsonNode::asText))
        .containsExactlyElementsOf(Stream.of(ErrorCode.values()).map(ErrorCode::wireName).toList());
  }

  @ParameterizedTest
  @MethodSource
  <T> void exampleIsAMessageThatItsSchemaDescribes(String name, MessageCodec<T> codec)
      throws IOException {
    JsonNode schema = description.requiredAt("/components/schemas/" + name);

    T message =
        Encoding.JSON.readRequest(
            codec,
            new ByteArrayInputStream(JSON.writeValueAsBytes(schema.requiredAt("/examples/0"))));

    List<String> written = members(JSON.readTree(Encoding.JSON.toBytes(codec, message)));
    assertThat(written)
        .isSubsetOf(members(schema.get("properties")))
        .containsAll(schema.path("required").valueStream().map(JsonNode::asText).toList());
  }

  static Stream<Arguments> exampleIsAMessageThatItsSchemaDescribes() {
    return Stream.of(
        Arguments.of("Health", Messages.HEALTH),
        Arguments.of("ServiceSettings", Messages.SERVICE_SETTINGS),
        Arguments.of("MigrationRequest", Messages.MIGRATION_REQUEST),
        Arguments.of("Service", Messages.SERVICE),
        Arguments.of("ServiceList", Messages.SERVICE_LIST),
        Arguments.of("Roots", Messages.ROOTS),
        Arguments.of("FetchRequest", Messages.FETCH_REQUEST),
        Arguments.of("Graph", Messages.GRAPH),
        Arguments.of("Query", Messages.QUERY_REQUEST),
        Arguments.of("QueryResult", Messages.QUERY_RESULT),
        Arguments.of("ReportRequest", Messages.REPORT_REQUEST),
        Arguments.of("MembersRequest", Messages.MEMBERS_REQUEST),
        Arguments.of("Members", Messages.MEMBERS),
        Arguments.of("SetStatus", Messages.SET_STATUS),
        Arguments.of("ChangeSet", Messages.CHANGE_SET),
        Arguments.of("CommitResult", Messages.COMMIT_RESULT),
        Arguments.of("Series", Messages.SERIES),
        Arguments.of("SeriesResults", Messages.SERIES_RESULTS),
        Arguments.of("UnlinkedRequest", Messages.UNLINKED_REQUEST),
        Arguments.of("Unlinked", Messages.UNLINKED),
        Arguments.of("HistorySettings", Messages.HISTORY_SETTINGS),
        Arguments.of("HistoryWindow", Messages.WINDOW),
        Arguments.of("CommitList", Messages.LOG),
        Arguments.of("CommitChanges", Messages.COMMIT_CHANGES),
        Arguments.of("Versions", Messages.VERSIONS),
        Arguments.of("UndoRequest", Messages.UNDO_REQUEST),
        Arguments.of("TagRequest", Messages.TAG_REQUEST),
        Arguments.of("Tag", Messages.TAG),
        Arguments.of("TagList", Messages.TAG_LIST),
        Arguments.of("Model", Messages.MODEL),
        Arguments.of("TransactionRequest", Messages.TRANSACTION_REQUEST),
        Arguments.of("Transaction", Messages.TRANSACTION),
        Arguments.of("StageResult", Messages.STAGE_ANSWER),
        Arguments.of("TransactionList", Messages.TRANSACTION_LIST),
        Arguments.of("ReplicaRequest", Messages.REPLICA_REQUEST),
        Arguments.of("NewReplica", Messages.NEW_REPLICA),
        Arguments.of("ReplicaList", Messages.REPLICA_LIST),
        Arguments.of("Report", Messages.REPORT),
        Arguments.of("Receipt", Messages.RECEIPT),
        Arguments.of("Changes", Messages.CHANGES),
        Arguments.of("Retainers", Messages.RETAINERS),
        Arguments.of("GcSettings", Messages.GC_SETTINGS),
        Arguments.of("GcRequest", Messages.GC_REQUEST),
        Arguments.of("CollectionReport", Messages.COLLECTION_REPORT),
        Arguments.of("CollectorStatus", Messages.COLLECTOR_STATUS),
        Arguments.of("Verification", Messages.VERIFICATION),
        Arguments.of("TokenRequest", Messages.TOKEN_REQUEST),
        Arguments.of("Token", Messages.TOKEN),
        Arguments.of("TokenList", Messages.TOKEN_LIST),
        Arguments.of("Identity", Messages.IDENTITY),
        Arguments.of("SignInCode", Messages.SIGN_IN_CODE),
        Arguments.of("AuditPage", Messages.AUDIT_PAGE),
        Arguments.of("TypeList", Messages.TYPE_LIST),
        Arguments.of("History", Messages.HISTORY),
        Arguments.of("NodeList", Messages.NODE_LIST),
        Arguments.of("MoveRequest", Messages.MOVE_REQUEST),
        Arguments.of("Endpoint", Messages.ENDPOINT),
        Arguments.of("PeerList", Messages.PEER_LIST),
        Arguments.of("FederationReport", Messages.FEDERATION_REPORT),
        Arguments.of("CycleRequest", Messages.CYCLE_REQUEST),
        Arguments.of("CycleReport", Messages.CYCLE_REPORT),
        Arguments.of("CycleHistory", Messages.CYCLE_HISTORY),
        Arguments.of("TicketRequest", Messages.TICKET_REQUEST),
        Arguments.of("Ticket", Messages.TICKET),
        Arguments.of("NewBlob", Messages.NEW_BLOB),
        Arguments.of("ImportResult", Messages.IMPORT_RESULT));
  }

  private static List<String> members(JsonNode node) {
    return node.propertyStream().map(Map.Entry::getKey).toList();
  }

  private List<Route> described() {
    List<Route> routes = new ArrayList<>();
    for (Map.Entry<String, JsonNode> path : description.get("paths").properties()) {
      for (Map.Entry<String, JsonNode> member : path.getValue().properties()) {
        if (member.getKey().equals("parameters")) {
          continue;
        }
        JsonNode operation = member.getValue();
        Set<String> parameters =
            Stream.of(path.getValue(), operation)
                .flatMap(owner -> owner.path("parameters").valueStream())
                .map(
                    node ->
                        node.has("$ref")
                            ? description.at(node.get("$ref").asText().substring(1))
                            : node)
                .map(node -> node.get("in").asText() + ":" + node.get("name").asText())
                .collect(Collectors.toCollection(TreeSet::new));
        routes.add(
            new Route(
                member.getKey().toUpperCase(Locale.ROOT),
                path.getKey(),
                parameters,
                operation.has("security") ? "none" : operation.get("x-role").asText()));
      }
    }
    return routes;
  }

  private static List<Route> implemented() {
    List<Route> routes = new ArrayList<>();
    for (Class<?> resource : new RestApplication().getClasses()) {
      for (Method method : resource.getMethods()) {
        for (Annotation annotation : method.getAnnotations()) {
          HttpMethod verb = annotation.annotationType().getAnnotation(HttpMethod.class);
          if (verb != null) {
            routes.add(
                new Route(
                    verb.value(),
                    path(resource) + path(method),
                    parameters(method),
                    method.isAnnotationPresent(Open.class)
                        ? "none"
                        : method.getAnnotation(Needs.class).value().wireName()));
          }
        }
      }
    }
    return routes;
  }

  private static String path(AnnotatedElement element) {
    Path path = element.getAnnotation(Path.class);
    return path == null || path.value().isEmpty() ? "" : "/" + path.value();
  }

  private static Set<String> parameters(Method method) {
    Set<String> names = new TreeSet<>();
    if (List.of(method.getParameterTypes()).contains(ServiceAddress.class)) {
      names.add("path:name");
    }
    for (Annotation annotation : StrictQueries.parameterAnnotations(method)) {
      if (annotation instanceof QueryParam query) {
        names.add("query:" + query.value());
      } else if (annotation instanceof PathParam path) {
        names.add("path:" + path.value());
      } else if (annotation instanceof HeaderParam header) {
        names.add("header:" + header.value());
      }
    }
    return names;
  }
}
