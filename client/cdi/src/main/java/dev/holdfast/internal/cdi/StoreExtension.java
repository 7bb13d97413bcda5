package dev.holdfast.internal.cdi;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Default;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessBean;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Adds a {@link Holdfast} bean unless the application has its own. Wrong settings fail the
 * deployment, but the store opens at its first use, so its server may start later. Thread-safe.
 */
public class StoreExtension implements Extension {
  /** Collected from events, since on some servers an extension's look-up misses archives. */
  private final Set<Bean<?>> optionsBeans = ConcurrentHashMap.newKeySet();

  private volatile boolean applicationHasStore;

  void notice(@Observes ProcessBean<?> event) {
    Bean<?> bean = event.getBean();
    if (bean.getQualifiers().contains(Default.Literal.INSTANCE)) {
      if (bean.getTypes().contains(Holdfast.class)) {
        applicationHasStore = true;
      } else if (bean.getTypes().contains(Options.class)) {
        optionsBeans.add(bean);
      }
    }
  }

  void addStore(@Observes AfterBeanDiscovery event, BeanManager manager) {
    if (applicationHasStore) {
      return;
    }
    try {
      ConfiguredStore location = ConfiguredStore.of(System.getProperties(), System.getenv());
      event
          .<Holdfast>addBean()
          .beanClass(StoreExtension.class)
          .types(Holdfast.class, Object.class)
          .scope(ApplicationScoped.class)
          .createWith(context -> location.open(options(manager)))
          .destroyWith((store, context) -> store.close());
    } catch (HoldfastException e) {
      event.addDefinitionError(e);
    }
  }

  private Options options(BeanManager manager) {
    if (optionsBeans.isEmpty()) {
      return Options.defaults();
    }
    Bean<?> bean = manager.resolve(optionsBeans);
    return (Options)
        manager.getReference(bean, Options.class, manager.createCreationalContext(bean));
  }
}
