package ${package}.web;

import static java.util.stream.Collectors.joining;

import dev.holdfast.ConflictException;
import jakarta.persistence.EntityExistsException;
import jakarta.transaction.TransactionalException;
import jakarta.validation.ConstraintViolationException;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.ext.ExceptionMapper;
import jakarta.ws.rs.ext.Provider;
import java.sql.SQLException;
import java.util.Map;

/** Turns a failure into an answer. A server wraps what fails a commit, so every cause counts. */
public abstract class Failures<E extends Exception> implements ExceptionMapper<E> {
  private static final System.Logger LOG = System.getLogger(Failures.class.getName());
  private static final String DUPLICATE_KEY = "23505";

  @Provider
  public static class Any extends Failures<Exception> {}

  // Servers have their own mappers for these two, which would win over the general one.
  @Provider
  public static class Violation extends Failures<ConstraintViolationException> {}

  @Provider
  public static class Transaction extends Failures<TransactionalException> {}

  @Override
  public Response toResponse(E failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof WebApplicationException web) {
        return web.getResponse();
      }
      if (cause instanceof ConstraintViolationException invalid) {
        return answer(400, describe(invalid));
      }
      if (cause instanceof ConflictException) {
        return answer(409, "others changed the same data; try again");
      }
      if (cause instanceof EntityExistsException
          || (cause instanceof SQLException sql && DUPLICATE_KEY.equals(sql.getSQLState()))) {
        return answer(409, "that key is already in use");
      }
    }
    LOG.log(System.Logger.Level.ERROR, "A request failed", failure);
    return answer(500, "the request failed; see the server's log");
  }

  private static String describe(ConstraintViolationException invalid) {
    return invalid.getConstraintViolations().stream()
        .map(violation -> violation.getPropertyPath() + " " + violation.getMessage())
        .sorted()
        .collect(joining("; "));
  }

  private static Response answer(int status, String message) {
    return Response.status(status)
        .type(MediaType.APPLICATION_JSON)
        .entity(Map.of("error", message))
        .build();
  }
}
