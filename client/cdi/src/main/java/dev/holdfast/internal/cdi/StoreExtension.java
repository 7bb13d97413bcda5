package dev.holdfast.internal.cdi;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.spi.CreationalContext;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Default;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.Annotated;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.BeforeBeanDiscovery;
import jakarta.enterprise.inject.spi.Decorator;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import jakarta.enterprise.inject.spi.ProcessBean;
import jakarta.enterprise.inject.spi.ProcessProducer;
import jakarta.enterprise.inject.spi.Producer;
import jakarta.inject.Named;
import jakarta.interceptor.Interceptor;
import java.lang.annotation.Annotation;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Adds a {@link Holdfast} bean unless the application has its own. Wrong settings fail the
 * deployment, but the store opens at its first use, so its server may start later. Thread-safe.
 */
public class StoreExtension implements Extension {
  /** By name, since a container may lack these classes. */
  private static final Set<String> TRANSACTIONAL =
      Set.of(
          "jakarta.transaction.Transactional",
          "jakarta.ejb.Stateless",
          "jakarta.ejb.Stateful",
          "jakarta.ejb.Singleton");

  /** Collected from events, since on some servers an extension's look-up misses archives. */
  private final Set<Bean<?>> optionsBeans = ConcurrentHashMap.newKeySet();

  private volatile boolean applicationHasStore;
  private volatile boolean applicationHasWorkspace;
  private volatile boolean hasStoreProducer;
  private volatile boolean joinsTransactions;
  private volatile boolean validates;

  public boolean joinsTransactions() {
    return joinsTransactions;
  }

  public boolean applicationHasWorkspace() {
    return applicationHasWorkspace;
  }

  void readJtaSetting(@Observes BeforeBeanDiscovery event) {
    joinsTransactions = settings().isOn(ClientSettings.JTA);
  }

  <T> void joinTransactions(@Observes ProcessAnnotatedType<T> event) {
    AnnotatedType<T> type = event.getAnnotatedType();
    if (!joinsTransactions
        || type.isAnnotationPresent(Interceptor.class)
        || type.getJavaClass().isAnnotation()) {
      return;
    }
    if (isTransactional(type)) {
      event.configureAnnotatedType().add(new JoinsTransaction.Literal());
    } else if (type.getMethods().stream().anyMatch(StoreExtension::isTransactional)) {
      event
          .configureAnnotatedType()
          .filterMethods(StoreExtension::isTransactional)
          .forEach(method -> method.add(new JoinsTransaction.Literal()));
    }
  }

  void notice(@Observes ProcessBean<?> event) {
    Bean<?> bean = event.getBean();
    if (bean.getQualifiers().contains(Default.Literal.INSTANCE)) {
      if (bean.getTypes().contains(Holdfast.class)) {
        applicationHasStore = true;
      } else if (bean.getTypes().contains(Options.class)) {
        optionsBeans.add(bean);
      } else if (bean.getTypes().contains(Workspace.class)
          && bean.getBeanClass() != ApplicationWorkspaces.class
          && !(bean instanceof Decorator)) {
        applicationHasWorkspace = true;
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
      ClientSettings settings = settings();
      if (joinsTransactions && applicationHasWorkspace) {
        throw new HoldfastException(
            ClientSettings.named(ClientSettings.JTA)
                + " cannot steer the application's own Workspace bean; produce a Holdfast instead");
      }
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

  private static ClientSettings settings() {
    return ClientSettings.of(Thread.currentThread().getContextClassLoader());
  }

  private static boolean isTransactional(Annotated element) {
    return Bindings.expand(element.getAnnotations()).stream()
        .anyMatch(annotation -> TRANSACTIONAL.contains(annotation.annotationType().getName()));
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
