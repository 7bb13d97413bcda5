package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.http.HttpAnswer;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.history.HistorySettings;
import dev.holdfast.internal.protocol.message.history.TagList;
import dev.holdfast.internal.protocol.message.history.TagRequest;
import dev.holdfast.internal.protocol.message.history.WindowDescription;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.internal.store.object.Limits;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Shows a service's kept past, and changes it: commits, versions, undo, tags and erasure. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@ApplicationScoped
public class HistoryResource {
  private static final String STAYS =
      "the object keeps its present values, since something other than history may hold it";

  @Inject ServiceAccess access;
  @Inject LongCalls longCalls;

  @GET
  @Path("{name}/commits/settings")
  @Needs(Role.READER)
  public Reply<WindowDescription> window(@BeanParam ServiceAddress address) {
    try (GuardedService service = access.enter(address)) {
      return new Reply<>(Messages.WINDOW, WindowDescription.of(service.history().window()));
    }
  }

  @PUT
  @Path("{name}/commits/settings")
  @Needs(value = Role.ADMIN, audit = "configure history")
  public Reply<WindowDescription> keep(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      HistorySettings settings = body.read(Messages.HISTORY_SETTINGS);
      address.call().describe("keep " + settings.keepSeconds() + " seconds");
      return new Reply<>(
          Messages.WINDOW, WindowDescription.of(service.history().keep(settings.keep())));
    }
  }

  @GET
  @Path("{name}/commits")
  @Needs(Role.READER)
  public Reply<List<LoggedCommit>> log(
      @BeanParam ServiceAddress address,
      @QueryParam("after") @Nullable String after,
      @QueryParam("before") @Nullable String before,
      @QueryParam("limit") @Nullable String limit) {
    CommitRange range =
        new CommitRange(bound("after", after), bound("before", before), pageSize(limit));
    try (ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address)) {
      return new Reply<>(Messages.LOG, service.history().commits(range));
    }
  }

  @GET
  @Path("{name}/commits/{seq}")
  @Needs(Role.READER)
  public Reply<CommitChanges> changes(
      @BeanParam ServiceAddress address,
      @PathParam("seq") String seq,
      @QueryParam("after") @Nullable String after,
      @QueryParam("limit") @Nullable String limit) {
    try (ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address)) {
      return new Reply<>(
          Messages.COMMIT_CHANGES,
          service.history().changesOf(commit("seq", seq), after, pageSize(limit)));
    }
  }

  @POST
  @Path("{name}/commits/{seq}/undo")
  @Needs(value = Role.WRITER, audit = "undo")
  public Reply<CommitResult> undo(
      @BeanParam ServiceAddress address,
      @PathParam("seq") String seq,
      @HeaderParam("Idempotency-Key") @Nullable String key,
      Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      long undone = commit("seq", seq);
      address.call().describe("commit " + undone);
      Provenance sent = body.read(Messages.UNDO_REQUEST);
      return new Reply<>(
          Messages.COMMIT_RESULT, longCalls.transfer(() -> service.undo(undone, sent, key)));
    }
  }

  @GET
  @Path("{name}/objects/{id}/versions")
  @Needs(Role.READER)
  public Reply<Versions> versions(
      @BeanParam ServiceAddress address,
      @PathParam("id") String id,
      @QueryParam("before") @Nullable String before,
      @QueryParam("limit") @Nullable String limit) {
    try (ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address)) {
      return new Reply<>(
          Messages.VERSIONS,
          service
              .history()
              .versionsOf(WireIds.parse(id), bound("before", before), pageSize(limit)));
    }
  }

  @DELETE
  @Path("{name}/objects/{id}/versions")
  @Needs(value = Role.ADMIN, audit = "erase past")
  public Response erase(
      @BeanParam ServiceAddress address,
      @PathParam("id") String id,
      @QueryParam("onBehalfOf") @Nullable String claim)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      long object = WireIds.parse(id);
      address.call().describe("object " + object);
      if (claim != null && claim.length() > Limits.NAME_LENGTH) {
        throw StoreException.tooLarge(
            "onBehalfOf is over the limit of " + Limits.NAME_LENGTH + " characters");
      }
      Provenance sent = Provenance.NONE.withAuthor(Objects.requireNonNullElse(claim, ""));
      boolean isGone = longCalls.transfer(() -> service.erase(object, sent));
      return Response.noContent().header(HttpAnswer.WARNING, isGone ? null : STAYS).build();
    }
  }

  @GET
  @Path("{name}/tags")
  @Needs(Role.READER)
  public Reply<TagList> tags(@BeanParam ServiceAddress address) {
    try (GuardedService service = access.enter(address)) {
      return new Reply<>(Messages.TAG_LIST, TagList.of(service.history().window()));
    }
  }

  @PUT
  @Path("{name}/tags/{tag}")
  @Needs(value = Role.ADMIN, audit = "set tag")
  public Response tag(@BeanParam ServiceAddress address, @PathParam("tag") String tag, Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      address.call().describe(StoreException.quote(tag));
      TagRequest request = body.read(Messages.TAG_REQUEST);
      boolean isNew = service.history().tag(tag, request.commit());
      Long seq = request.seq() != null ? request.seq() : service.history().window().tags().get(tag);
      if (seq == null) {
        throw StoreException.notFound("the tag was set, but somebody has deleted it meanwhile");
      }
      address.call().describe(StoreException.quote(tag) + " on commit " + seq);
      return Response.status(isNew ? Response.Status.CREATED : Response.Status.OK)
          .entity(new Reply<>(Messages.TAG, new TagList.Entry(tag, seq)))
          .build();
    }
  }

  @DELETE
  @Path("{name}/tags/{tag}")
  @Needs(value = Role.ADMIN, audit = "delete tag")
  public void untag(@BeanParam ServiceAddress address, @PathParam("tag") String tag) {
    try (GuardedService service = access.enter(address)) {
      address.call().describe(StoreException.quote(tag));
      service.history().untag(new AsOf.Tag(tag).name());
    }
  }

  private static OptionalLong bound(String parameter, @Nullable String text) {
    return text == null ? OptionalLong.empty() : OptionalLong.of(commit(parameter, text));
  }

  private static long commit(String parameter, String text) {
    if (!text.matches("[0-9]{1,19}") || Long.parseUnsignedLong(text) < 0) {
      throw StoreException.invalid(
          parameter + " is " + StoreException.quote(text) + "; it must be the number of a commit");
    }
    return Long.parseLong(text);
  }

  private static int pageSize(@Nullable String limit) {
    return limit == null
        ? History.DEFAULT_PAGE
        : GraphExtent.number("limit", limit, "from 1 to " + Limits.HISTORY_PAGE);
  }
}
