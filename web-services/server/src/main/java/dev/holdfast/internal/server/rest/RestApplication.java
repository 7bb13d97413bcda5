package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.server.access.AccessFilter;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.HeadAnswers;
import dev.holdfast.internal.server.http.HeapShares;
import dev.holdfast.internal.server.http.Locations;
import dev.holdfast.internal.server.http.Problems;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.http.SafeHeaders;
import dev.holdfast.internal.server.http.ServerStopping;
import dev.holdfast.internal.server.http.StrictQueries;
import dev.holdfast.internal.server.monitor.RequestTimer;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.event.Event;
import jakarta.inject.Inject;
import jakarta.ws.rs.ApplicationPath;
import jakarta.ws.rs.core.Application;
import java.util.Map;
import java.util.Set;

/**
 * Lists the resources and the providers. The resources that clients call all the time have one
 * instance, since injecting a new one takes longer than a small fetch.
 */
@ApplicationPath("/api/v1")
@Dependent
public class RestApplication extends Application {
  @Inject Event<ServerStopping> stopping;

  @Override
  public Set<Class<?>> getClasses() {
    return Set.of(
        ServerResource.class,
        ServicesResource.class,
        GraphsResource.class,
        QueriesResource.class,
        CommitsResource.class,
        HistoryResource.class,
        ModelResource.class,
        ReplicasResource.class,
        ChangesResource.class,
        CollectorResource.class,
        InspectionsResource.class,
        TransfersResource.class,
        StorageResource.class,
        BlobsResource.class,
        AccessResource.class,
        ClusterResource.class,
        PeersResource.class,
        CyclesResource.class,
        RelaysResource.class,
        AccessFilter.class,
        RequestTimer.class,
        StrictQueries.class,
        SafeHeaders.class,
        HeadAnswers.class,
        Problems.class,
        Body.Reader.class,
        HeapShares.class,
        Locations.class,
        Reply.Writer.class);
  }

  /**
   * Stops Jersey from adding a WADL route and its own JSON binders, and from undoing the work of
   * {@link Locations}. Other runtimes ignore these properties.
   */
  @Override
  public Map<String, Object> getProperties() {
    return Map.of(
        "jersey.config.server.wadl.disableWadl",
        true,
        "jersey.config.disableAutoDiscovery",
        true,
        "jersey.config.server.headers.location.relative.resolution.disabled",
        true);
  }

  /** Fires now, since a suspended response cannot be resumed once the other beans are destroyed. */
  @PreDestroy
  void stop() {
    stopping.fire(new ServerStopping());
  }
}
