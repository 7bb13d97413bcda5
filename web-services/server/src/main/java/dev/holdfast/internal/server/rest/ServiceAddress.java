package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.server.access.Call;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.ServiceName;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.SecurityContext;
import org.jspecify.annotations.Nullable;

/** The service that a request names, and the epoch in which the client knows it. */
public class ServiceAddress {
  @PathParam("name")
  String name = "";

  @QueryParam("epoch")
  @Nullable String epoch;

  @Context SecurityContext security;

  Call call() {
    return Call.of(security);
  }

  ServiceName name() {
    return new ServiceName(name);
  }

  Loan borrow(Services services) {
    Loan loan = services.borrow(name());
    try {
      if (epoch != null) {
        checkEpoch(epoch, loan.store().info().epoch());
      }
      return loan;
    } catch (RuntimeException e) {
      loan.close();
      throw e;
    }
  }

  /** For routes that otherwise need no open service. */
  void checkEpoch(Services services) {
    if (epoch != null) {
      borrow(services).close();
    }
  }

  private void checkEpoch(String expected, String current) {
    if (!expected.equals(current)) {
      throw new StoreException(
          ErrorCode.EXPIRED,
          name()
              + " is in epoch "
              + StoreException.quote(current)
              + ", not "
              + StoreException.quote(expected)
              + ", so ids from before mean nothing; start again from its roots");
    }
  }
}
