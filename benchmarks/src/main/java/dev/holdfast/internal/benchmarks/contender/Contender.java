package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.Holdfast;
import dev.holdfast.internal.benchmarks.objectbox.ObjectBoxAssets;
import dev.holdfast.internal.benchmarks.objectbox.ObjectBoxStore;
import java.nio.file.Path;
import java.util.Locale;

/** A store that is measured. Each needs its own JVM, since Xodus stores share one cache. */
public enum Contender {
  HOLDFAST("Holdfast, embedded on Xodus", "yes"),
  HOLDFAST_H2("Holdfast, embedded on H2", "yes"),
  HOLDFAST_POSTGRES("Holdfast, embedded on PostgreSQL", "yes"),
  HOLDFAST_REST("Holdfast, through a server on loopback", "yes"),
  XODUS("bare Xodus", "yes"),
  LOOP("a hand-written loop on Xodus", "yes"),
  OBJECTBOX("ObjectBox", "yes"),
  ECLIPSESTORE("EclipseStore", "**no**"),
  ENTITY_STORE("the Xodus entity store", "yes"),
  HIBERNATE("Hibernate entities on H2", "yes"),
  HIBERNATE_POSTGRES("Hibernate entities on PostgreSQL", "yes");

  private final String title;
  private final String syncs;

  Contender(String title, String syncs) {
    this.title = title;
    this.syncs = syncs;
  }

  public String title() {
    return title;
  }

  /** Whether a commit is on the disk when it returns, in Markdown. */
  public String syncs() {
    return syncs;
  }

  public boolean isPeer() {
    return !name().startsWith(HOLDFAST.name());
  }

  public boolean needsPostgres() {
    return this == HOLDFAST_POSTGRES || this == HIBERNATE_POSTGRES;
  }

  /** Whether the store keeps a row or more an object, and would take minutes at the full size. */
  public boolean isSlow() {
    return needsPostgres() || this == HOLDFAST_H2 || this == HIBERNATE || this == ENTITY_STORE;
  }

  /** Opens the store as a new instance, or creates it. */
  public ContenderStore open(StoreAddress address) {
    Path directory = address.directory();
    return switch (this) {
      case HOLDFAST -> new HoldfastStore(Holdfast.open(directory));
      case HOLDFAST_H2 -> HoldfastStore.onH2(directory);
      case HOLDFAST_POSTGRES -> HoldfastStore.onPostgres(address);
      case HOLDFAST_REST -> throw new IllegalArgumentException("a service has no directory");
      case XODUS -> new BareXodus(directory);
      case LOOP -> new HandWrittenLoop(directory);
      case OBJECTBOX -> new ObjectBoxStore(directory);
      case ECLIPSESTORE -> new EclipseStore(directory);
      case ENTITY_STORE -> new XodusEntities(directory);
      case HIBERNATE -> HibernateEntities.onH2(directory);
      case HIBERNATE_POSTGRES -> HibernateEntities.onPostgres(address);
    };
  }

  /** Opens a store of assets as a new instance, or creates it. */
  public AssetStore openAssets(Path directory) {
    return switch (this) {
      case HOLDFAST -> new HoldfastAssets(directory);
      case OBJECTBOX -> new ObjectBoxAssets(directory);
      case HIBERNATE -> new HibernateAssets(directory);
      default -> throw new IllegalArgumentException(title + " takes no part in indexed sets");
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
