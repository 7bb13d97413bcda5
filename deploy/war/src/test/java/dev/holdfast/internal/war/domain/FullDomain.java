package dev.holdfast.internal.war.domain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.testdatabase.TestPostgres;
import dev.holdfast.internal.war.fixture.Api;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jboss.arquillian.container.spi.client.container.DeployableContainer;
import org.jboss.arquillian.container.spi.client.container.DeploymentException;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** A copy of GlassFish's stock domain, on loopback, and the means to look into its JVM. */
final class FullDomain {
  /** Without the first, a soft reference would pass for a leak until memory ran short. */
  private static final String JVM_OPTIONS =
      """
      <jvm-options>-XX:SoftRefLRUPolicyMSPerMB=0</jvm-options>
      <jvm-options>-XX:TieredStopAtLevel=1</jvm-options>
      <jvm-options>-XX:+UseSerialGC</jvm-options>
      <jvm-options>-Xmx1g</jvm-options>""";

  private final Path home = Path.of(System.getProperty("test.glassfish"));
  private final Path directory = home.resolve("glassfish/domains/domain1");
  private final String warFile = System.getProperty("test.war");
  private final WebArchive war = ShrinkWrap.createFromZipFile(WebArchive.class, new File(warFile));
  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final int adminPort = freePort();
  private final int httpPort = freePort();
  private DeployableContainer<?> container;

  FullDomain() throws IOException {
    copyStockDomain();
    Path file = directory.resolve("config/domain.xml");
    String xml =
        Files.readString(file)
            .replace("0.0.0.0", "127.0.0.1")
            .replace("<network-listener port", "<network-listener address=\"127.0.0.1\" port")
            .replace("<jmx-connector ", "<jmx-connector enabled=\"false\" ")
            .replaceFirst("<admin-service ", "<jms-service type=\"DISABLED\"/>$0")
            .replace("<jvm-options>-Xmx512m</jvm-options>", JVM_OPTIONS);
    for (int port : List.of(3700, 3820, 3920)) {
      xml = xml.replace("port=\"" + port + "\"", "port=\"" + freePort() + "\"");
    }
    Files.writeString(file, xml);
    // The domain's pool cannot see the driver in the WAR.
    Files.copy(
        war.getContent(path -> path.get().startsWith("/WEB-INF/lib/postgresql-"))
            .values()
            .iterator()
            .next()
            .getAsset()
            .openStream(),
        Files.createDirectories(directory.resolve("lib")).resolve("postgresql.jar"));
  }

  /** Arquillian's adapter writes these into the domain. */
  Map<String, Integer> ports() throws IOException {
    return Map.of("adminPort", adminPort, "httpPort", httpPort, "httpsPort", freePort());
  }

  Path data() {
    return directory.resolve("holdfast-data");
  }

  void configure(DeployableContainer<?> adapter)
      throws IOException, InterruptedException, DeploymentException {
    container = adapter;
    // The adapter starts the domain only at the first deployment.
    container.deploy(
        ShrinkWrap.create(WebArchive.class, "probe.war").addClass(StaleListeners.class));
    TestPostgres postgres = TestPostgres.shared();
    String url = postgres.url(postgres.newSchema());
    asadmin(
        "create-jdbc-connection-pool",
        "--restype=javax.sql.DataSource",
        "--datasourceclassname=org.postgresql.ds.PGSimpleDataSource",
        "--property=user=%s:password=%s:URL=%s"
            .formatted(TestPostgres.USER, TestPostgres.PASSWORD, url.replaceAll("[:=]", "\\\\$0")),
        "holdfast");
    asadmin("create-jdbc-resource", "--connectionpoolid=holdfast", "jdbc/holdfast");
    asadmin(
        "create-system-properties",
        "holdfast.data=" + data() + ":holdfast.datasource=jdbc/holdfast");
  }

  /** Returns the context root. */
  Api deploy() throws DeploymentException {
    container.deploy(war);
    return site("/holdfast");
  }

  Api deployAt(String contextRoot) throws IOException, InterruptedException {
    asadmin(
        "deploy",
        "--name=holdfast",
        "--contextroot=" + contextRoot,
        "--property=implicitCdiEnabled=false",
        warFile);
    return site(contextRoot.replaceFirst("/$", ""));
  }

  void undeploy() throws IOException, InterruptedException {
    asadmin("undeploy", "holdfast");
  }

  /** The threads' names, with each number as N. */
  List<String> threads() throws IOException, InterruptedException {
    return jcmd("Thread.print")
        .lines()
        .filter(line -> line.matches("\".*\" #\\d+.*"))
        .map(line -> line.substring(1, line.lastIndexOf("\" #")).replaceAll("\\d+", "N"))
        .sorted()
        .toList();
  }

  /** How many deployments still have their classes loaded after a full collection. */
  long classLoaders() throws IOException, InterruptedException {
    jcmd("GC.run");
    jcmd("GC.run_finalization");
    jcmd("GC.run");
    String name = "dev.holdfast.internal.server.Lifecycle";
    return jcmd("VM.class_hierarchy", name).lines().filter(it -> it.contains(name + "/")).count();
  }

  void dropStaleListeners() {
    site("/probe").delete("/stale-listeners").expect(200);
  }

  Path dumpHeap() throws IOException, InterruptedException {
    Path file = directory.resolve("heap.hprof");
    jcmd("GC.heap_dump", file.toString());
    return file;
  }

  private Api site(String path) {
    return new Api(http, "http://127.0.0.1:" + httpPort + path, Map.of());
  }

  private void asadmin(String... arguments) throws IOException, InterruptedException {
    String program = home.resolve("glassfish/bin/asadmin").toString();
    run(List.of("sh", program, "--host=127.0.0.1", "--port=" + adminPort), arguments);
  }

  private String jcmd(String... arguments) throws IOException, InterruptedException {
    String program = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    String pid = Files.readString(directory.resolve("config/pid")).strip();
    return run(List.of(program, pid), arguments);
  }

  private String run(List<String> program, String... arguments)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(program);
    command.addAll(List.of(arguments));
    Path output = directory.resolve("output.txt");
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(process.waitFor(10, TimeUnit.MINUTES)).as("%s ended", command).isTrue();
      String printed = Files.readString(output);
      assertThat(process.exitValue()).as("%s printed %s", command, printed).isZero();
      return printed;
    } finally {
      process.destroyForcibly();
    }
  }

  private void copyStockDomain() throws IOException {
    // Arquillian's adapter cannot stop a domain by name, so ours must be the only one.
    Path stock = home.resolve("stock-domain");
    if (!Files.exists(stock)) {
      Files.move(directory, stock);
    }
    if (Files.exists(directory)) {
      try (Stream<Path> old = Files.walk(directory)) {
        for (Path path : old.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
    try (Stream<Path> paths = Files.walk(stock)) {
      for (Path path : paths.toList()) {
        Files.copy(path, directory.resolve(stock.relativize(path)));
      }
    }
  }

  private static int freePort() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      return free.getLocalPort();
    }
  }
}
