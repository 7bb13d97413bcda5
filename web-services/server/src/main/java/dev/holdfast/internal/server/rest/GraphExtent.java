package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import jakarta.ws.rs.QueryParam;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The query parameters that say how much of a graph to fetch. */
public class GraphExtent {
  @QueryParam("depth")
  @Nullable String depth;

  @QueryParam("limit")
  @Nullable String limit;

  FetchRequest from(List<Long> ids) {
    FetchRequest request = FetchRequest.of(ids);
    if (depth != null) {
      request =
          request.withDepth(
              depth.equals("all")
                  ? FetchRequest.ALL
                  : number("depth", depth, "0 or more, or \"all\""));
    }
    if (limit != null) {
      request = request.withLimit(number("limit", limit, "from 1 to " + Limits.FETCH_OBJECTS));
    }
    return request;
  }

  static int number(String parameter, String text, String range) {
    try {
      return Integer.parseInt(text);
    } catch (NumberFormatException e) {
      throw StoreException.invalid(
          parameter
              + " is "
              + StoreException.quote(text)
              + "; it must be a whole number, "
              + range);
    }
  }
}
