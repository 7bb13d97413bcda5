package dev.holdfast.internal.system;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.holdfast.internal.fixture.Checkout;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Dependencies point inward. ArchUnit fails any rule that matches no class. */
class ArchitectureTest {
  private static final String VALUES = "dev.holdfast.store";
  private static final String API =
      "dev.holdfast.[store|internal.store|internal.store.collector|internal.store.commit"
          + "|internal.store.error|internal.store.fetch|internal.store.object"
          + "|internal.store.history|internal.store.query|internal.store.registration]";
  private static final String SPI = "dev.holdfast.internal.store.spi";
  private static final String JDK_ADDITIONS = "dev.holdfast.internal.jdk";
  private static final String BLOB = "dev.holdfast.internal.blob";
  private static final String ENGINE = "dev.holdfast.internal.engine..";
  private static final String OFFLINE = "dev.holdfast.internal.offline..";
  private static final String FEDERATION = "dev.holdfast.internal.federation..";
  private static final String XODUS = "dev.holdfast.internal.xodus..";
  private static final String RELATIONAL = "dev.holdfast.internal.relational..";
  private static final String PROTOCOL = "dev.holdfast.internal.protocol..";
  private static final String SERVER = "dev.holdfast.internal.server..";
  private static final String CLI = "dev.holdfast.internal.cli..";
  private static final String OBJECTS = "dev.holdfast";
  private static final String RUNTIME = "dev.holdfast.runtime";
  private static final String CLIENT = "dev.holdfast.internal.client..";
  private static final String CDI = "dev.holdfast.cdi";
  private static final String JACKSON = "dev.holdfast.jackson";
  private static final String BRIDGE = "dev.holdfast.internal.cli.glassfish";

  private static final JavaClasses PROJECT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .withImportOption(location -> !location.contains("-tests.jar"))
          .importPackages("dev.holdfast");

  /** A list of what is allowed, so that a new library is a decision and not an accident. */
  private static void usesOnly(String part, String... allowed) {
    List<String> packages =
        new ArrayList<>(List.of(part, "java..", "org.jspecify..", JDK_ADDITIONS));
    packages.addAll(List.of(allowed));
    classes()
        .that()
        .resideInAPackage(part)
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(packages.toArray(String[]::new))
        .check(PROJECT);
  }

  @Test
  void seesEveryPackageOfTheProject() throws IOException {
    Set<String> written = new HashSet<>();
    for (String area : List.of("store-engine", "persistence-adapters", "web-services", "deploy")) {
      for (File module : Checkout.root().resolve(area).toFile().listFiles()) {
        Path sources = module.toPath().resolve("src/main/java");
        if (Files.isDirectory(sources)) {
          try (Stream<Path> files = Files.walk(sources)) {
            files
                .filter(file -> file.toString().endsWith(".java"))
                .forEach(
                    file ->
                        written.add(
                            sources
                                .relativize(file.getParent())
                                .toString()
                                .replaceAll("[/\\\\]", ".")));
          }
        }
      }
    }
    assertThat(PROJECT.stream().map(JavaClass::getPackageName).collect(Collectors.toSet()))
        .as("a new module must become a dependency of this one")
        .containsAll(written);
  }

  @Test
  void allButThePublicPackagesAreInternal() {
    classes()
        .should()
        .resideInAnyPackage(OBJECTS, RUNTIME, CDI, JACKSON, VALUES, "dev.holdfast.internal..")
        .check(PROJECT);
  }

  @Test
  void theInnermostPackagesKnowNoOtherAndNoLibrary() {
    usesOnly(JDK_ADDITIONS);
    usesOnly(VALUES);
    usesOnly(API);
    usesOnly(SPI, API);
  }

  @Test
  void theFormOfBlobsKnowsTheApiAlone() {
    usesOnly(BLOB, API);
  }

  @Test
  void theJavaApiCallsTheClientAloneAndShowsNoInternalType() {
    usesOnly(OBJECTS, RUNTIME, CLIENT, API);
    usesOnly(RUNTIME, CLIENT);
    assertThat(
            PROJECT.that(resideInAnyPackage(OBJECTS, RUNTIME)).stream()
                .filter(type -> type.getModifiers().contains(JavaModifier.PUBLIC))
                .flatMap(type -> type.getMembers().stream())
                .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
                .flatMap(member -> member.getAllInvolvedRawTypes().stream())
                .map(JavaClass::getName))
        .contains("dev.holdfast.Options")
        .noneMatch(name -> name.contains(".internal."));
  }

  @Test
  void theClientKnowsWhereItsServiceIsOnlyWhenItOpensOne() {
    noClasses()
        .that()
        .resideInAPackage("dev.holdfast.internal.client.*..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(XODUS, PROTOCOL, "dev.holdfast.internal.engine")
        .check(PROJECT);
    usesOnly(
        CLIENT,
        OBJECTS,
        RUNTIME,
        API,
        SPI,
        BLOB,
        ENGINE,
        OFFLINE,
        XODUS,
        PROTOCOL,
        "jakarta.json.bind..",
        "jakarta.validation",
        "jakarta.validation.metadata",
        "org.objenesis..");
  }

  @Test
  void optionsAndPoliciesDoNotLeadBackToTheStore() {
    noClasses()
        .that()
        .resideInAnyPackage(OBJECTS, CLIENT)
        .and()
        .doNotHaveSimpleName("Holdfast")
        .and()
        .haveNameNotMatching(".*\\.StoreOpener(\\$.*)?")
        .should()
        .dependOnClassesThat()
        .haveSimpleName("StoreOpener")
        .check(PROJECT);
  }

  @Test
  void jacksonSupportUsesThePublicApiAndTheTraps() {
    usesOnly(JACKSON, OBJECTS, RUNTIME, "com.fasterxml.jackson..");
  }

  @Test
  void cdiSupportUsesStandardJakartaAlone() {
    usesOnly(CDI, "jakarta..");
    usesOnly(
        "dev.holdfast.internal.cdi..", CDI, OBJECTS, RUNTIME, CLIENT, "jakarta..", "javax.naming");
  }

  @Test
  void theEngineKnowsNoBackEndOrFramework() {
    usesOnly(ENGINE, API, SPI, "org.roaringbitmap..");
    usesOnly(FEDERATION, API, SPI, ENGINE);
    usesOnly(OFFLINE, API, SPI, BLOB, ENGINE);
  }

  @ParameterizedTest
  @ValueSource(strings = {API, SPI, ENGINE, OFFLINE, FEDERATION})
  void theStoreKnowsNoNetworkOrSql(String part) {
    noClasses()
        .that()
        .resideInAPackage(part)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.net..", "java.sql..")
        .check(PROJECT);
  }

  @Test
  void anAdapterKnowsTheSpiAndItsErrorsAlone() {
    usesOnly(XODUS, API, SPI, "jetbrains.exodus..");
    usesOnly(
        RELATIONAL,
        API,
        SPI,
        "javax.sql",
        "jakarta.persistence..",
        "org.hibernate..",
        "com.zaxxer.hikari",
        "org.h2..",
        "org.postgresql");
    noClasses()
        .that()
        .resideInAnyPackage(XODUS, RELATIONAL)
        .should()
        .dependOnClassesThat(
            resideInAnyPackage(API)
                .and(
                    not(JavaClass.Predicates.belongToAnyOf(StoreException.class, ErrorCode.class))))
        .check(PROJECT);
  }

  @Test
  void onlyTheRelationalAdapterSpeaksSql() {
    noClasses()
        .that()
        .resideOutsideOfPackages(
            RELATIONAL, "dev.holdfast.internal.testdatabase", "dev.holdfast.internal.benchmarks..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "java.sql", "org.hibernate..", "com.zaxxer..", "org.h2..", "org.postgresql..")
        .check(PROJECT);
  }

  @Test
  void theProtocolKnowsTheApiAndTheRecordFormatAlone() {
    usesOnly(
        PROTOCOL,
        API,
        "dev.holdfast.internal.engine.format",
        "com.fasterxml.jackson..",
        "org.apache.hc.core5..",
        "javax.net..");
  }

  @Test
  void theServerUsesStandardJakartaAndNoGlassFishOrJersey() {
    usesOnly(
        SERVER,
        API,
        SPI,
        BLOB,
        "dev.holdfast.internal.engine",
        "dev.holdfast.internal.engine.backup",
        "dev.holdfast.internal.engine.migration",
        "dev.holdfast.internal.engine.past",
        "dev.holdfast.internal.engine.space",
        FEDERATION,
        XODUS,
        RELATIONAL,
        "javax.naming",
        "javax.crypto..",
        "io.micrometer..",
        "javax.sql",
        PROTOCOL,
        "jakarta..",
        "com.fasterxml.jackson..");
  }

  @Test
  void theCommandLineReachesAServerOnlyOverHttp() {
    usesOnly(
        CLI,
        API,
        PROTOCOL,
        "picocli..",
        "org.glassfish..",
        "com.sun.enterprise..",
        "jakarta.servlet..");
  }

  @Test
  void onlyTheBridgeKnowsGlassFishAndItKnowsNothingElse() {
    usesOnly(BRIDGE, "org.glassfish..", "com.sun.enterprise..", "jakarta.servlet..");
    noClasses()
        .that()
        .resideInAPackage(CLI)
        .and()
        .resideOutsideOfPackage(BRIDGE)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.glassfish..", "jakarta..")
        .check(PROJECT);
  }

  @Test
  void nothingUsesJavaSerialization() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .haveNameMatching("java\\.io\\.(ObjectInput(Stream)?|Externalizable)")
        .check(PROJECT);
    // Every Number is serializable, so the enhancer gives a counter a writeObject.
    noClasses()
        .that()
        .doNotHaveFullyQualifiedName("dev.holdfast.Counter")
        .should()
        .dependOnClassesThat()
        .haveNameMatching("java\\.io\\.ObjectOutput(Stream)?")
        .check(PROJECT);
  }

  @Test
  void noTwoClassesHaveTheSameName() {
    assertThat(
            PROJECT.stream()
                .filter(JavaClass::isTopLevelClass)
                .map(JavaClass::getSimpleName)
                .filter(name -> !name.equals("package-info")))
        .doesNotHaveDuplicates();
  }

  @Test
  void packagesFormNoCycle() {
    slices()
        .matching("dev.(**)")
        .should()
        .beFreeOfCycles()
        // Factories and hooks lead from the interfaces to what implements them.
        .ignoreDependency(resideInAnyPackage(OBJECTS, RUNTIME), resideInAnyPackage(CLIENT))
        .check(PROJECT);
  }
}
