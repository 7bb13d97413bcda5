package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.Holdfast;
import java.nio.file.Path;
import java.util.Locale;

/** Who is measured. Each needs a JVM of its own, since Xodus shares one cache between stores. */
public enum Contender {
  HOLDFAST("Holdfast, embedded on Xodus", "yes"),
  HOLDFAST_H2("Holdfast, embedded on H2", "yes"),
  HOLDFAST_REST("Holdfast, through a server on loopback", "yes"),
  XODUS("bare Xodus", "yes"),
  ECLIPSESTORE("EclipseStore", "**no**"),
  ENTITY_STORE("the Xodus entity store", "yes"),
  HIBERNATE("Hibernate entities on H2", "yes");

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
    return this != HOLDFAST && this != HOLDFAST_H2 && this != HOLDFAST_REST;
  }

  /** Opens the store in a directory as a new instance, or creates it. */
  public OpenStore open(Path directory) {
    return switch (this) {
      case HOLDFAST -> new HoldfastStore(Holdfast.open(directory));
      case HOLDFAST_H2 -> HoldfastStore.onH2(directory);
      case HOLDFAST_REST -> throw new IllegalArgumentException("a service has no directory");
      case XODUS -> new BareXodus(directory);
      case ECLIPSESTORE -> new EclipseStore(directory);
      case ENTITY_STORE -> new XodusEntities(directory);
      case HIBERNATE -> new HibernateEntities(directory);
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
