package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.AuditPage;
import dev.holdfast.internal.protocol.message.access.Identity;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.access.TokenDescription;
import dev.holdfast.internal.protocol.message.access.TokenList;
import dev.holdfast.internal.protocol.message.access.TokenRequest;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.AuditLog;
import dev.holdfast.internal.server.access.Authenticator;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.access.Tokens;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.SecurityContext;
import jakarta.ws.rs.core.UriInfo;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Tokens, the console's sessions, and the audit log. */
@Path("")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class AccessResource {
  @Inject Tokens tokens;
  @Inject Authenticator authenticator;
  @Inject AuditLog audit;

  @GET
  @Path("tokens")
  @Needs(value = Role.ADMIN, on = Needs.Scope.OWN)
  public Reply<TokenList> list(@Context SecurityContext security) {
    return new Reply<>(
        Messages.TOKEN_LIST, new TokenList(tokens.list(AdmittedRequest.of(security).caller())));
  }

  @POST
  @Path("tokens")
  @Needs(value = Role.ADMIN, on = Needs.Scope.OWN, audit = "issue token")
  public Response issue(@Context SecurityContext security, @Context UriInfo uri, Body body)
      throws IOException {
    TokenRequest request = body.read(Messages.TOKEN_REQUEST);
    Optional.ofNullable(request.service()).ifPresent(ServiceName::new);
    AdmittedRequest call = AdmittedRequest.of(security);
    TokenDescription token = tokens.issue(call.caller(), request);
    describe(call, token);
    return new Reply<>(Messages.TOKEN, token)
        .createdAt(uri.getAbsolutePathBuilder().segment(token.id()).build());
  }

  @DELETE
  @Path("tokens/{id}")
  @Needs(value = Role.ADMIN, on = Needs.Scope.OWN, audit = "revoke token")
  public void revoke(@Context SecurityContext security, @PathParam("id") String id) {
    AdmittedRequest call = AdmittedRequest.of(security);
    describe(call, tokens.revoke(call.caller(), id));
  }

  @GET
  @Path("session")
  @Needs(value = Role.READER, on = Needs.Scope.OWN)
  public Reply<Identity> identity(@Context SecurityContext security) {
    return new Reply<>(Messages.IDENTITY, AdmittedRequest.of(security).caller().identity());
  }

  @POST
  @Path("session")
  @Needs(value = Role.READER, on = Needs.Scope.SIGN_IN, audit = "sign in")
  public Response signIn(@Context SecurityContext security, @Context HttpServletRequest request) {
    String cookie =
        authenticator.openSession(
            AdmittedRequest.of(security).caller(), Authenticator.Head.of(request));
    return Response.ok(identity(security)).header(HttpHeaders.SET_COOKIE, cookie).build();
  }

  @DELETE
  @Path("session")
  @Needs(value = Role.READER, on = Needs.Scope.OWN)
  public Response signOut(@Context HttpServletRequest request) {
    return Response.noContent()
        .header(HttpHeaders.SET_COOKIE, authenticator.endSession(Authenticator.Head.of(request)))
        .build();
  }

  @POST
  @Path("sign-in-codes")
  @Needs(value = Role.ADMIN, on = Needs.Scope.SERVER, audit = "issue sign-in link")
  public Response issueCode(@Context SecurityContext security) {
    return Response.status(Response.Status.CREATED)
        .entity(
            new Reply<>(
                Messages.SIGN_IN_CODE,
                authenticator.issueCode(AdmittedRequest.of(security).caller())))
        .build();
  }

  @GET
  @Path("audit")
  @Needs(value = Role.ADMIN, on = Needs.Scope.OWN)
  public Reply<AuditPage> audit(
      @Context SecurityContext security, @QueryParam("before") @Nullable String before) {
    return new Reply<>(
        Messages.AUDIT_PAGE, audit.page(AdmittedRequest.of(security).caller(), before));
  }

  private static void describe(AdmittedRequest call, TokenDescription token) {
    call.auditUnder(token.service());
    call.describe(
        "%s %s (%s)"
            .formatted(token.role().wireName(), StoreException.quote(token.name()), token.id()));
  }
}
