package dev.holdfast.internal.sample.platform;

import dev.holdfast.Blob;
import dev.holdfast.ConflictException;
import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Workspace;
import jakarta.el.ELProcessor;
import jakarta.enterprise.context.RequestScoped;
import jakarta.inject.Inject;
import jakarta.validation.ConstraintViolationException;
import jakarta.validation.Validation;
import jakarta.validation.Validator;
import jakarta.validation.ValidatorFactory;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Runs the cases. Each request has a new workspace, in which nothing is fetched yet. */
@Path("/")
@RequestScoped
@Produces(MediaType.TEXT_PLAIN)
public class CaseResource {
  @Inject Holdfast store;
  @Inject Workspace workspace;
  @Inject Journal journal;
  @Inject Boundaries boundaries;
  @Inject OutcomeCases outcomes;
  @Inject NestingCases nestings;
  @Inject Validator validator;

  @POST
  @Path("reset")
  public void reset(@QueryParam("xa") boolean xa) throws Exception {
    journal.useXa(xa);
    journal.clear();
    boundaries.required(() -> journal.add("taken"));
    store.write(
        ws -> {
          Part seal = new Part("seal");
          seal.quantity = -5;
          seal.drawing = Blob.of(new byte[] {1, 2, 3});
          seal.parts.add(new Part("ring"));
          Part pump = new Part("old");
          pump.parts.add(seal);
          ws.setRoot("part", pump);
        });
  }

  /** Answers with how the case ended, what both sides then have, and what Holdfast logged. */
  @POST
  @Path("cases/{name}")
  public String run(@PathParam("name") String name, @QueryParam("xa") boolean xa) throws Exception {
    Map<String, Work> cases = new HashMap<>();
    outcomes.addTo(cases);
    nestings.addTo(cases);
    Work work = Objects.requireNonNull(cases.get(name), name);
    reset(xa);
    List<String> logged = new CopyOnWriteArrayList<>();
    Logger log = Logger.getLogger("dev.holdfast.cdi");
    log.setFilter(entry -> logged.add(levelOf(entry) + " " + entry.getMessage()));
    String ending = "returned";
    try {
      work.run();
    } catch (Exception e) {
      ending = kindOf(e);
    } finally {
      log.setFilter(null);
    }
    // The request's next unit must find nothing left to commit.
    boundaries.unit(() -> {});
    String seen = describe(workspace);
    String stored = store.read(CaseResource::describe);
    return "%s %s %s%s%s"
        .formatted(
            ending,
            stored,
            journal.texts(),
            seen.equals(stored) ? "" : " but the workspace has " + seen,
            logged.isEmpty() ? "" : " " + logged);
  }

  @POST
  @Path("increment")
  public void increment() throws Exception {
    boundaries.repeatingRequired(
        () -> {
          Steps.partIn(workspace).quantity++;
          journal.add(UUID.randomUUID().toString());
        });
  }

  @GET
  @Path("increments")
  public String increments() {
    return Steps.partIn(workspace).quantity + " " + (journal.texts().size() - 1);
  }

  @GET
  @Path("json")
  @Produces(MediaType.APPLICATION_JSON)
  public Part json() {
    return unfetched();
  }

  @GET
  @Path("el")
  public String el() {
    ELProcessor el = new ELProcessor();
    el.defineBean("seal", unfetched());
    return el.getValue(
        "seal.name += ' ' += (seal.stock + seal.quantity) += ' ' += seal.parts[0].name",
        String.class);
  }

  @GET
  @Path("violations")
  public String violations() {
    return violationsBy(validator);
  }

  @GET
  @Path("own-violations")
  public String ownViolations() {
    try (ValidatorFactory factory = Validation.buildDefaultValidatorFactory()) {
      return violationsBy(factory.getValidator());
    }
  }

  private String violationsBy(Validator used) {
    return used.validate(unfetched(), Part.Audit.class).stream()
        .map(violation -> violation.getPropertyPath() + "=" + violation.getInvalidValue())
        .sorted()
        .toList()
        .toString();
  }

  private Part unfetched() {
    return Steps.partIn(workspace).parts.get(0);
  }

  private static String describe(Workspace workspace) {
    Part part = Steps.partIn(workspace);
    String bins = part.bins[0] == 0 ? "" : ",filled";
    return part.name + "," + part.quantity + "," + part.parts.get(0).name + bins;
  }

  /** WildFly has its own names for the levels. */
  private static Level levelOf(LogRecord entry) {
    return entry.getLevel().intValue() > Level.WARNING.intValue() ? Level.SEVERE : Level.WARNING;
  }

  /** Servers wrap a failure each in their own way. */
  private static String kindOf(Exception failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof ConflictException) {
        return "conflict";
      } else if (cause instanceof ConstraintViolationException) {
        return "invalid";
      } else if (cause instanceof HoldfastException) {
        return "refused";
      }
    }
    return "failed";
  }
}
