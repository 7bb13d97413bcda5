package dev.holdfast.internal.cdi;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.spi.CreationalContext;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Default;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessBean;
import jakarta.enterprise.inject.spi.ProcessProducer;
import jakarta.enterprise.inject.spi.Producer;
import jakarta.inject.Named;
import java.lang.annotation.Annotation;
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
  private volatile boolean hasStoreProducer;
  private volatile boolean validates;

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

  <T extends Holdfast> void adoptOwnStore(
      @Observes ProcessProducer<?, T> event, BeanManager manager) {
    boolean isDefault =
        event.getAnnotatedMember().isAnnotationPresent(Default.class)
            || event.getAnnotatedMember().getAnnotations().stream()
                .map(Annotation::annotationType)
                .noneMatch(it -> manager.isQualifier(it) && it != Named.class && it != Any.class);
    if (isDefault) {
      hasStoreProducer = true;
      Producer<T> original = event.getProducer();
      event
          .configureProducer()
          .produceWith((CreationalContext<T> context) -> withValidation(original.produce(context)));
    }
  }

  void addStore(@Observes AfterBeanDiscovery event, BeanManager manager) {
    try {
      ClientSettings settings = ClientSettings.ofApplication();
      validates = settings.isOn(ClientSettings.VALIDATE);
      if (!applicationHasStore) {
        ConfiguredStore location = ConfiguredStore.of(settings);
        event
            .<Holdfast>addBean()
            .beanClass(StoreExtension.class)
            .types(Holdfast.class, Object.class)
            .scope(ApplicationScoped.class)
            .createWith(context -> withValidation(location.open(options(manager))))
            .destroyWith((store, context) -> store.close());
      } else if (validates && !hasStoreProducer) {
        throw storeOutOfReach();
      }
    } catch (HoldfastException e) {
      event.addDefinitionError(e);
    }
  }

  /** A store whose options ask for validation gets the server's validator too. */
  private <T extends Holdfast> T withValidation(T store) {
    if (store instanceof WorkspaceStore own && (validates || own.validates())) {
      try {
        own.validateWith(ServerValidator.find());
      } catch (RuntimeException | LinkageError e) {
        try (own) {
          throw e;
        }
      }
    } else if (validates) {
      throw storeOutOfReach();
    }
    return store;
  }

  private static HoldfastException storeOutOfReach() {
    return new HoldfastException(
        ClientSettings.named(ClientSettings.VALIDATE)
            + " cannot reach the store inside the application's own Holdfast bean; turn it off,"
            + " and open that store with Options.withValidation(true)");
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
