package dev.holdfast.internal.cdi;

import dev.holdfast.HoldfastException;
import dev.holdfast.Workspace;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Default;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.Annotated;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeforeBeanDiscovery;
import jakarta.enterprise.inject.spi.Decorator;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import jakarta.enterprise.inject.spi.ProcessBean;
import jakarta.interceptor.Interceptor;
import java.util.Set;

/** Prepares an application's beans for {@code holdfast.client.jta}. Thread-safe. */
public class TransactionExtension implements Extension {
  /** By name, since a container may lack these classes. */
  private static final Set<String> TRANSACTIONAL =
      Set.of(
          "jakarta.transaction.Transactional",
          "jakarta.ejb.Stateless",
          "jakarta.ejb.Stateful",
          "jakarta.ejb.Singleton");

  private volatile boolean applicationHasWorkspace;
  private volatile boolean joinsTransactions;

  public boolean joinsTransactions() {
    return joinsTransactions;
  }

  public boolean applicationHasWorkspace() {
    return applicationHasWorkspace;
  }

  void readJtaSetting(@Observes BeforeBeanDiscovery event) {
    joinsTransactions = ClientSettings.ofApplication().isOn(ClientSettings.JTA);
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
    } else if (type.getMethods().stream().anyMatch(TransactionExtension::isTransactional)) {
      event
          .configureAnnotatedType()
          .filterMethods(TransactionExtension::isTransactional)
          .forEach(method -> method.add(new JoinsTransaction.Literal()));
    }
  }

  void notice(@Observes ProcessBean<?> event) {
    Bean<?> bean = event.getBean();
    if (bean.getQualifiers().contains(Default.Literal.INSTANCE)
        && bean.getTypes().contains(Workspace.class)
        && bean.getBeanClass() != ApplicationWorkspaces.class
        && !(bean instanceof Decorator)) {
      applicationHasWorkspace = true;
    }
  }

  void refuseOwnWorkspace(@Observes AfterBeanDiscovery event) {
    if (joinsTransactions && applicationHasWorkspace) {
      event.addDefinitionError(
          new HoldfastException(
              ClientSettings.named(ClientSettings.JTA)
                  + " cannot steer the application's own Workspace bean; produce a Holdfast instead"));
    }
  }

  private static boolean isTransactional(Annotated element) {
    return Bindings.expand(element.getAnnotations()).stream()
        .anyMatch(annotation -> TRANSACTIONAL.contains(annotation.annotationType().getName()));
  }
}
