package dev.holdfast.internal.server.http;

import dev.holdfast.internal.store.error.StoreException;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.DynamicFeature;
import jakarta.ws.rs.container.ResourceInfo;
import jakarta.ws.rs.core.FeatureContext;
import jakarta.ws.rs.ext.Provider;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Refuses a parameter that the route does not declare, since it is most likely a typo. */
@Provider
public class StrictQueries implements DynamicFeature {
  @Override
  public void configure(ResourceInfo route, FeatureContext context) {
    Set<String> declared = new TreeSet<>();
    for (Annotation annotation : parameterAnnotations(route.getResourceMethod())) {
      if (annotation instanceof QueryParam query) {
        declared.add(query.value());
      }
    }
    Set<String> repeatable = new TreeSet<>();
    for (Parameter parameter : route.getResourceMethod().getParameters()) {
      QueryParam query = parameter.getAnnotation(QueryParam.class);
      if (query != null && parameter.getType() == List.class) {
        repeatable.add(query.value());
      }
    }
    context.register(new Check(declared, repeatable));
  }

  /** The annotations on a route's parameters, and on the fields of those that are beans. */
  public static List<Annotation> parameterAnnotations(Method route) {
    return Stream.of(route.getParameters())
        .<AnnotatedElement>flatMap(
            parameter ->
                parameter.isAnnotationPresent(BeanParam.class)
                    ? Stream.of(parameter.getType().getDeclaredFields())
                    : Stream.of(parameter))
        .flatMap(place -> Stream.of(place.getAnnotations()))
        .toList();
  }

  private record Check(Set<String> declared, Set<String> repeatable)
      implements ContainerRequestFilter {
    @Override
    public void filter(ContainerRequestContext request) {
      // Routing drops all from a semicolon on, so deleting the service "a;b" would delete "a".
      if (request.getUriInfo().getRequestUri().getRawPath().contains(";")) {
        throw StoreException.invalid(
            "the path has a \";\"; if it is part of a name, write it as %3B");
      }
      request.getUriInfo().getQueryParameters().forEach(this::check);
    }

    private void check(String name, List<String> values) {
      if (!declared.contains(name)) {
        throw StoreException.invalid(
            "unknown query parameter "
                + StoreException.quote(name)
                + "; this route takes "
                + (declared.isEmpty() ? "none" : String.join(", ", declared)));
      }
      if (values.size() > 1 && !repeatable.contains(name)) {
        throw StoreException.invalid("the query parameter " + name + " is repeated; give it once");
      }
    }
  }
}
