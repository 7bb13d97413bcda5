package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.HeapShares;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.SecurityContext;
import jakarta.ws.rs.core.UriInfo;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The service that a request names, and the epoch in which the client knows it. */
public class ServiceAddress {
  /** Gives the name. For a {@code @PathParam}, Jersey would seek a converter at each request. */
  @Context UriInfo uri;

  @QueryParam("epoch")
  @Nullable String epoch;

  @Context SecurityContext security;
  @Context HttpServletRequest request;

  /** Kept for work on other threads, where RESTEasy's {@link #uri} knows no request. */
  private @Nullable ServiceName name;

  AdmittedRequest call() {
    return AdmittedRequest.of(security);
  }

  ServiceName name() {
    if (name == null) {
      name = new ServiceName(Objects.requireNonNull(uri.getPathParameters().getFirst("name")));
    }
    return name;
  }

  /** The URL of this request, without its query. */
  URI location() {
    return uri.getAbsolutePath();
  }

  /** The URL of something that this request has created. */
  URI locationBelow(String id) {
    return uri.getAbsolutePathBuilder().segment(id).build();
  }

  URI locationOf(ServiceName service) {
    return uri.getBaseUriBuilder().path("services").path(service.text()).build();
  }

  ServiceUse borrow(Services services) {
    return borrow(services, epoch);
  }

  /** Leaves the term to {@link #withEpoch}, since a repeated commit is answered in any term. */
  ServiceUse borrowToCommit(Services services) {
    return borrow(services, epoch == null ? null : Terms.epochIn(epoch));
  }

  ChangeSet withEpoch(ChangeSet changes) {
    String own = changes.epoch();
    return epoch == null || (own != null && !own.equals(Terms.epochIn(epoch)))
        ? changes
        : changes.withEpoch(epoch);
  }

  private ServiceUse borrow(Services services, @Nullable String expected) {
    ServiceUse use = services.borrow(name());
    try {
      if (expected != null) {
        checkEpoch(Terms.epochIn(expected), use.store().info().epoch());
        use.store().terms().checkTermIn(expected);
      }
      return use;
    } catch (RuntimeException e) {
      use.close();
      throw e;
    }
  }

  /** Charges what this thread reads to the request's answer, until the result is closed. */
  ReadMeter.Account meter(Services services, ReadMeter.Use use) {
    return services.meter().open(HeapShares.forAnswer(request), use);
  }

  /** Returns a test that throws once the service closes or the caller's token ends. */
  BooleanSupplier whileAllowed(ServiceUse use) {
    AdmittedRequest call = call();
    return () -> {
      use.checkNotRecalled();
      call.checkStillValid();
      return true;
    };
  }

  /** Returns a stream that fails once the service closes or the caller's token ends. */
  OutputStream whileAllowed(ServiceUse use, OutputStream target) {
    AdmittedRequest call = call();
    return new FilterOutputStream(target) {
      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        use.checkNotRecalled();
        call.checkStillValid();
        target.write(bytes, offset, length);
      }
    };
  }

  /** Fails unless the service can be borrowed now, for a route that borrows it later. */
  void checkAvailable(Services services) {
    borrow(services).close();
  }

  /** Checks the epoch, for a route that otherwise needs no open service. */
  void checkEpoch(Services services) {
    if (epoch != null) {
      checkAvailable(services);
    }
  }

  private void checkEpoch(String expected, String current) {
    if (!expected.equals(current)) {
      throw StoreException.expired(
          name()
              + " is in epoch "
              + StoreException.quote(current)
              + ", not "
              + StoreException.quote(expected)
              + ", so ids from before mean nothing; start again from its roots");
    }
  }
}
