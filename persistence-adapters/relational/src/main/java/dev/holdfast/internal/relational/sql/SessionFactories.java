package dev.holdfast.internal.relational.sql;

import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.util.List;
import java.util.stream.Stream;
import org.hibernate.SessionFactory;
import org.hibernate.boot.model.internal.BinderHelper;
import org.hibernate.cfg.AvailableSettings;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.jdbc.connections.internal.UserSuppliedConnectionProviderImpl;
import org.hibernate.engine.transaction.jta.platform.internal.NoJtaPlatform;
import org.hibernate.type.descriptor.WrapperOptions;
import org.hibernate.type.descriptor.java.JavaType;
import org.hibernate.type.format.FormatMapper;

/** Builds session factories. Building takes seconds, so one serves all databases of a vendor. */
final class SessionFactories {
  private static final List<Class<?>> ROWS =
      List.of(SchemaRow.class, StoreRow.class, CatalogRow.class);

  private SessionFactories() {}

  static SessionFactory build(String product, int majorVersion, int minorVersion) {
    Configuration configuration = new Configuration();
    ROWS.forEach(configuration::addAnnotatedClass);
    // An application's own Hibernate settings, such as a schema tool's, must not apply here.
    configuration.getProperties().clear();
    configuration.getStandardServiceRegistryBuilder().clearSettings();
    configuration
        .getStandardServiceRegistryBuilder()
        .applySetting(AvailableSettings.JAKARTA_HBM2DDL_DB_NAME, product)
        .applySetting(AvailableSettings.JAKARTA_HBM2DDL_DB_MAJOR_VERSION, "" + majorVersion)
        .applySetting(AvailableSettings.JAKARTA_HBM2DDL_DB_MINOR_VERSION, "" + minorVersion)
        .applySetting(AvailableSettings.ALLOW_METADATA_ON_BOOT, false)
        .applySetting(
            AvailableSettings.CONNECTION_PROVIDER, new UserSuppliedConnectionProviderImpl())
        .applySetting(AvailableSettings.JTA_PLATFORM, NoJtaPlatform.INSTANCE)
        .applySetting(AvailableSettings.JAKARTA_VALIDATION_MODE, "none")
        .applySetting(AvailableSettings.XML_MAPPING_ENABLED, false)
        .applySetting(AvailableSettings.JSON_FORMAT_MAPPER, new NoFormat())
        .applySetting(AvailableSettings.XML_FORMAT_MAPPER, new NoFormat())
        .applySetting(AvailableSettings.USE_SECOND_LEVEL_CACHE, false)
        .applySetting(AvailableSettings.LOG_JDBC_WARNINGS, false);
    SessionFactory factory = configuration.buildSessionFactory();
    forgetAnnotations();
    return factory;
  }

  /**
   * Hibernate caches an entry on each annotation class that it has read. In an application server
   * those classes are the server's, so the entries would keep an undeployed archive in memory.
   */
  private static void forgetAnnotations() {
    try {
      Field field =
          BinderHelper.class.getDeclaredField("annotationMetaCacheForRepeatableDialectOverride");
      field.setAccessible(true);
      ClassValue<?> cache = (ClassValue<?>) field.get(null);
      ROWS.stream()
          .flatMap(
              row ->
                  Stream.<AnnotatedElement>concat(
                      Stream.of(row), Stream.of(row.getDeclaredFields())))
          .flatMap(element -> Stream.of(element.getAnnotations()))
          .forEach(annotation -> cache.remove(annotation.annotationType()));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this version of Hibernate keeps its notes in another way", e);
    }
  }

  /**
   * No column is JSON or XML. Left to itself, Hibernate starts Jackson with every module that it
   * finds, and fails on those of an application server's own Jackson.
   */
  private static final class NoFormat implements FormatMapper {
    @Override
    public <T> T fromString(CharSequence text, JavaType<T> type, WrapperOptions options) {
      throw new UnsupportedOperationException("no column is JSON or XML");
    }

    @Override
    public <T> String toString(T value, JavaType<T> type, WrapperOptions options) {
      throw new UnsupportedOperationException("no column is JSON or XML");
    }
  }
}
