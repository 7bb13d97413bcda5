package dev.holdfast.internal.war.domain;

import java.io.IOException;
import org.jboss.arquillian.config.descriptor.api.ContainerDef;
import org.jboss.arquillian.container.spi.event.SetupContainer;
import org.jboss.arquillian.container.spi.event.container.AfterStart;
import org.jboss.arquillian.core.api.annotation.Observes;
import org.jboss.arquillian.test.spi.event.suite.Before;

/** Lays out a fresh domain for Arquillian to start, and hands it to the tests. */
public class DomainSetup {
  private FullDomain domain;

  /** Comes before Arquillian's own observer, which reads the ports. */
  public void create(@Observes(precedence = 1) SetupContainer event) throws IOException {
    domain = new FullDomain();
    ContainerDef settings = event.getContainer().getContainerConfiguration();
    domain.ports().forEach((name, port) -> settings.overrideProperty(name, port.toString()));
  }

  public void configure(@Observes AfterStart event) throws Exception {
    domain.configure(event.getDeployableContainer());
  }

  public void handOver(@Observes Before event) {
    if (event.getTestInstance() instanceof DomainCheck test) {
      test.domain = domain;
    }
  }
}
