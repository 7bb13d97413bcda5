package dev.holdfast.internal.cdi;

import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.runtime.Enhanced;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.PersistenceConfiguration;
import jakarta.persistence.PersistenceException;
import jakarta.persistence.spi.LoadState;
import jakarta.persistence.spi.PersistenceProvider;
import jakarta.persistence.spi.PersistenceUnitInfo;
import jakarta.persistence.spi.ProviderUtil;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Shows Bean Validation the stored values. Before it reads a field by reflection, a validator asks
 * all JPA providers whether the field is loaded, and this one then loads it. Unlike a {@code
 * validation.xml} of ours, that cannot hide the application's. It provides no persistence unit.
 */
public final class StoredValuesProvider implements PersistenceProvider, ProviderUtil {
  @Override
  public LoadState isLoadedWithoutReference(Object entity, String attribute) {
    ObjectState.fill(entity, attribute);
    return entity instanceof Enhanced ? LoadState.LOADED : LoadState.UNKNOWN;
  }

  @Override
  public LoadState isLoadedWithReference(Object entity, String attribute) {
    return isLoadedWithoutReference(entity, attribute);
  }

  @Override
  public LoadState isLoaded(Object entity) {
    return LoadState.UNKNOWN;
  }

  @Override
  public ProviderUtil getProviderUtil() {
    return this;
  }

  @Override
  public @Nullable EntityManagerFactory createEntityManagerFactory(
      String unit, Map<?, ?> settings) {
    return null;
  }

  @Override
  public @Nullable EntityManagerFactory createEntityManagerFactory(PersistenceConfiguration unit) {
    return null;
  }

  @Override
  public EntityManagerFactory createContainerEntityManagerFactory(
      PersistenceUnitInfo unit, Map<?, ?> settings) {
    throw noUnit(unit);
  }

  @Override
  public void generateSchema(PersistenceUnitInfo unit, Map<?, ?> settings) {
    throw noUnit(unit);
  }

  @Override
  public boolean generateSchema(String unit, Map<?, ?> settings) {
    return false;
  }

  private static PersistenceException noUnit(PersistenceUnitInfo unit) {
    return new PersistenceException(
        "Holdfast is no JPA provider; name the <provider> of the persistence unit "
            + unit.getPersistenceUnitName());
  }
}
