import java.net.URL;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.remote.RemoteWebDriver;

public class Traced {
  public static void main(String[] args) throws Exception {
    ChromeOptions options = new ChromeOptions();
    options.setCapability("se:name", "checkout");
    RemoteWebDriver driver = new RemoteWebDriver(new URL(args[0]), options);
    driver.getTitle();
    driver.quit();
  }
}
