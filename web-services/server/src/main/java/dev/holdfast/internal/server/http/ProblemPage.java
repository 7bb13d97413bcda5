package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.wire.Encoding;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Answers with a problem where no route is reached: the WAR's error page, and unknown APIs. */
public class ProblemPage extends HttpServlet {
  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    send(problem(request), response);
  }

  /** Answers for a failure that happened before the routes were reached. */
  public static void send(Throwable failure, HttpServletResponse response) throws IOException {
    send(Problems.of(failure), response);
  }

  public static void send(Problem problem, HttpServletResponse response) throws IOException {
    if (response.isCommitted()) {
      return;
    }
    if (problem.status() == 401) {
      response.setHeader("WWW-Authenticate", Problems.CHALLENGE);
    }
    response.setStatus(problem.status());
    response.setContentType(Problem.MEDIA_TYPE);
    if (problem.status() == 503 || problem.status() == 429) {
      response.setHeader("Retry-After", "1");
    }
    response.getOutputStream().write(Encoding.JSON.toBytes(Messages.PROBLEM, problem));
  }

  private static Problem problem(HttpServletRequest request) {
    if (request.getAttribute(RequestDispatcher.ERROR_EXCEPTION) instanceof Throwable failure) {
      return Problems.of(failure);
    }
    if (request.getAttribute(RequestDispatcher.ERROR_STATUS_CODE) instanceof Integer status
        && status != 404) {
      String detail =
          status < 500
              ? "the application server refused the request; check its method, address and headers"
              : "the application server could not serve the request; its log has the cause";
      return Problem.of(status, Problem.codeOf(status), detail);
    }
    return Problems.noRoute(
        request.getAttribute(RequestDispatcher.ERROR_REQUEST_URI) instanceof String path
            ? path
            : request.getRequestURI());
  }
}
